// What surrounds the views: the workspaces, messages, verdicts and tables.
(() => {
  "use strict";
  const { createElement: h, useLayoutEffect, useState } = React;
  const tuner = window.tollTuner;

  function Workspaces({ titles }) {
    const workspace = tuner.useValue("workspace");
    return h("nav", { className: "workspaces", "aria-label": "Workspaces" }, titles.map(([value, title]) =>
      h("button", { key: value, "aria-pressed": value === workspace, onClick: () => tuner.act({ name: "open_workspace", value }) }, title)));
  }

  // A phone has no room for the toolbar, nor for the panel beside a view with controls of its own.
  function PhoneFolds() {
    const view = tuner.useValue("options.view");
    const [menu, setMenu] = useState(false);
    const [panelByView, setPanelByView] = useState({ race: true });
    const panel = Boolean(panelByView[view]);
    useLayoutEffect(() => { Object.assign(document.documentElement.dataset, { menu, panel }); });
    return h("div", { className: "folds" },
      h("button", { "aria-expanded": panel, "aria-controls": "controls", onClick: () => setPanelByView({ ...panelByView, [view]: !panel }) }, "Sliders"),
      h("button", { "aria-expanded": menu, "aria-controls": "toolbar", onClick: () => setMenu(!menu) }, "Menu"));
  }

  function Messages() {
    const [problem, refusal, away, busy, slow, pending, cancelled, reading, notice, cautions, dismissed] =
      ["problem", "refusal", "away", "busy", "slow", "pending", "cancelled", "reading", "notice", "cautions", "dismissed"].map(tuner.useValue);
    const intercepted = tuner.useValue("intercepted");
    const offers = (said) => Object.entries(said.offers).map(([label, action]) => h("button", { key: label, onClick: () => tuner.act(action) }, label));
    const unseen = cautions.filter((text) => !dismissed.includes(text));
    const message = (text, label, onClick, look = "") => h("p", { className: `message ${look}` },
      h("span", null, text), label && h("button", { onClick }, label));
    const progress = (pending || reading) && h("p", { className: "message calm" },
      pending ? "This run takes a while." : "Reading your file.", h("progress", { value: pending?.progress ?? undefined, "aria-label": "Progress" }),
      h("button", { onClick: pending ? tuner.cancel : tuner.cancelReading }, "Cancel"));
    return h("div", { className: "messages" },
      h("div", { role: "status" },
        progress || (slow && !away && message("Computing…", null, null, "calm")),
        notice && h("p", { className: `message ${notice.is_question ? "caution" : "calm"}` }, h("span", null, notice.text),
          offers(notice),
          h("button", { onClick: () => tuner.dismiss("notice") }, "Dismiss")),
        unseen.length > 0 && message(unseen.join(" "), "Noted", () => tuner.dismiss("cautions"), "caution"),
        cancelled && message("Cancelled. The charts do not show these settings.", "Run them", () => tuner.set({}), "calm"),
        busy && message("The server is busy. Your settings are kept, and the page will try again.", null, null, "calm")),
      h("div", { role: "alert" },
        away && !intercepted && message("The server is not answering. Your settings are kept, and the page keeps trying."),
        intercepted && message("Another page is answering in the server's place, so you may need to sign in again. Your settings are kept, and the page keeps trying.",
          "Reload", () => location.reload()),
        problem && message(`${problem.message} For now, the charts show the last valid value.`,
          "Go back to it", () => tuner.act({ name: "revert" })),
        refusal && message(refusal, "Dismiss", () => tuner.refuse(null))));
  }

  function Verdict({ label, style, status, headline, figures, flag }) {
    return h("section", { className: "verdict policy", style, "data-status": status, "aria-label": `${label} verdict` },
      h("h2", null, tuner.explained(label), " ", h("span", { className: "status" }, tuner.explained(headline)),
        flag && h("span", { className: "status warning" }, tuner.term(...flag))),
      h("dl", null, figures.map(([name, value, help]) =>
        h("div", { key: name }, h("dt", null, help ? tuner.term(name, help) : tuner.explained(name)), h("dd", null, value)))));
  }

  function Table({ label, header, rows, look }) {
    return h("div", { className: `scroller ${look ?? ""}`, tabIndex: 0, role: "group", "aria-label": label },
      h("table", null,
        h("thead", null, h("tr", null, header.map((text, i) => h("th", { key: i, scope: "col" }, tuner.explained(text))))),
        h("tbody", null, rows.map((cells, r) => h("tr", { key: r }, cells.map((text, i) => h("td", { key: i, "data-word": look === "sources" ? text : undefined }, text)))))));
  }

  const Lines = ({ lines }) => h("div", { className: "lines" }, lines.join("\n"));

  // The fragment holds the scenario, so the skip link must not navigate.
  addEventListener("click", (event) => {
    if (!event.target.matches?.("a.skip")) return;
    event.preventDefault();
    document.getElementById("view").focus();
  });

  Object.assign(window.toll_tuner, { Workspaces, PhoneFolds, Messages, Verdict, Table, Lines });
})();
