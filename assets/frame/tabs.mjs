// The bar's tabs, and the row that chooses among the views of one tab. components/frame/workspaces.py has the table.
import { useValue } from "../store/hooks.mjs";
import { set } from "../store/store.mjs";
import { register } from "../widgets/registry.mjs";
import { Menu } from "./menu.mjs";

const { createElement: h, useEffect, useLayoutEffect } = React;

function viewButton(label, name, current) {
  const onClick = () => set({ "options.view": name });
  return h("button", { key: label, "aria-current": current, onClick }, label);
}

function buttonsFor(tab, view) {
  return tab.views.map(({ name, title }) => viewButton(title, name, name === view || undefined));
}

const holds = (tab, view) => tab.views.some(({ name }) => name === view);

// The style sheet shows the panel and the verdict cards by these marks.
function useFrameMarks(tabs, view) {
  const shown = tabs.flatMap((tab) => tab.views).find(({ name }) => name === view);
  useLayoutEffect(() => {
    if (!shown) return; // the server is about to choose another
    const { dataset } = document.documentElement;
    dataset.hasPanel = shown.hasPanel;
    dataset.hasCards = shown.hasCards;
  }, [shown]);
}

function Tabs({ byWorkspace }) {
  const view = useValue("options.view");
  const workspace = useValue("workspace");
  const lesson = useValue("options.lesson");
  const tabs = byWorkspace[workspace];
  useFrameMarks(tabs, view);
  useEffect(() => {
    document.querySelector("main")?.scrollTo(0, 0);
  }, [view, workspace, lesson]);

  function drawn(tab) {
    const current = holds(tab, view) ? "page" : undefined;
    if (tab.isMenu) return h(Menu, { key: tab.title, label: tab.title, current }, buttonsFor(tab, view));
    return viewButton(tab.title, tab.views[0].name, current);
  }

  return h("nav", { className: "tabs", "aria-label": "Views" }, tabs.map(drawn));
}

function Subtabs({ byWorkspace }) {
  const view = useValue("options.view");
  const tab = byWorkspace[useValue("workspace")].find((each) => holds(each, view));
  if (!tab || tab.views.length < 2) return null;
  return h("nav", { className: "subtabs", "aria-label": "In this tab" }, buttonsFor(tab, view));
}

register({ Tabs, Subtabs });
