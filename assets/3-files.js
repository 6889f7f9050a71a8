// Choosing files, and showing which of them a question or a result is about.
(() => {
  "use strict";
  const { createElement: h, Fragment, useEffect, useRef } = React;
  const tuner = window.tollTuner;
  const MOST_NAMED = 3;

  const base64Of = (file) => new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split(",")[1] ?? "");
    reader.onerror = () => reject(new Error(`${file.name} could not be read. If it is a folder, choose the files in it.`));
    reader.readAsDataURL(file);
  });

  // The same whatever order they were chosen in.
  function nameOf(names) {
    const sorted = [...names].sort();
    return sorted.length > MOST_NAMED ? `${sorted.length} files, ${sorted[0]} to ${sorted.at(-1)}` : sorted.join(", ");
  }

  const given = (answers) => Object.entries(answers ?? {}).filter(([, value]) => value !== null && value !== false).sort();

  // Answers stay with their files: through a reload, an addition, or a wrong file in between.
  function answersFor(name, path, adding) {
    const present = tuner.get(path) ?? {};
    if (name === tuner.get("upload")?.name || (adding && given(present).length)) return present;
    const [resultName, resultAnswers] = tuner.get("options.result_of") ?? [];
    return name === resultName ? structuredClone(resultAnswers) : {};
  }

  function deliver(action, name, files, adding) {
    const [[, content]] = files;
    const upload = (path, held) => tuner.set({ upload: { name, ...held }, [path]: answersFor(name, path, adding) });
    if (action === "corridor") upload("options.corridor", { files });
    else if (action === "detectors") upload("options.answers", { content });
    else tuner.act({ name: action, content, file_name: name });
  }

  function take({ action, maxBytes }, chosen, adding) {
    const files = [...chosen];
    const names = files.map((file) => file.name);
    const kept = ((adding && tuner.get("upload")?.files) || []).filter(([name]) => !names.includes(name));
    const sizes = [...kept.map(([, base64]) => (base64.length * 3) / 4), ...files.map((file) => file.size)];
    const bytes = sizes.reduce((sum, size) => sum + size, 0);
    const name = nameOf([...kept.map(([own]) => own), ...names]);
    if (files.length > 1 && action !== "corridor") tuner.refuse("Choose one file here. A corridor's files go to Your data in the Freeway workspace.");
    else if (bytes > maxBytes) tuner.refuse(`${name} ${sizes.length > 1 ? "come to" : "is"} ${(bytes / 1e6).toFixed(1)} MB; the limit here is ${maxBytes / 1e6} MB.`);
    else if (files.length) {
      Promise.all(files.map(async (file) => [file.name, await base64Of(file)]))
        .then((read) => deliver(action, name, [...kept, ...read], adding), (error) => tuner.refuse(error.message));
    }
  }

  const carriesFiles = (event) => event.dataTransfer?.types.includes("Files");

  // A file that nothing takes would be opened by the browser, in place of the page.
  for (const name of ["dragover", "drop"]) {
    addEventListener(name, (event) => {
      if (!carriesFiles(event) || event.defaultPrevented) return;
      event.preventDefault();
      event.dataTransfer.dropEffect = "none";
    });
  }

  // Files dropped on any card of the view that `button` is in; in the header, on the button alone.
  function useDrops(button, onDrop) {
    useEffect(() => {
      const zone = button.current.closest(".grid") ?? button.current;
      const listening = new AbortController();
      const listen = (event) => {
        if (!carriesFiles(event)) return;
        event.preventDefault();
        zone.toggleAttribute("data-dropping", event.type === "dragover");
        if (event.type === "drop") onDrop(event);
      };
      for (const name of ["dragover", "dragleave", "drop"]) zone.addEventListener(name, listen, { signal: listening.signal });
      return () => listening.abort();
    });
  }

  // `drop` is "adds" while the files that are chosen lack others.
  function FilePicker(props) {
    const { label, action, accept, look, drop } = props;
    const [choose, add, chooser, adder] = [useRef(), useRef(), useRef(), useRef()];
    const multiple = action === "corridor";
    const canAdd = tuner.useValue("upload")?.files?.length > 0 && multiple;
    useDrops(choose, ({ target, dataTransfer }) =>
      take(props, dataTransfer.files, target === add.current || (drop === "adds" && target !== choose.current)));
    const input = (ref, adding) => h("input", {
      type: "file", ref, accept, multiple, hidden: true, "data-action": adding ? `${action}-add` : action,
      onChange: (event) => { take(props, event.target.files, adding); event.target.value = ""; },
    });
    return h(Fragment, null,
      h("button", { ref: choose, className: look, onClick: () => chooser.current.click() }, label),
      input(chooser, false),
      canAdd && h("button", { ref: add, onClick: () => adder.current.click() }, "Add files"),
      canAdd && input(adder, true));
  }

  const UploadName = () => h("b", { className: "upload" }, tuner.useValue("upload")?.name);

  const WhileChosen = ({ name, children }) => (tuner.useValue("upload")?.name === name ? children : null);

  // It is judged here, since the server hears of a change only once the files have reached it.
  function Origin({ name, answers, path, unread }) {
    const isChosen = tuner.useValue("upload")?.name === name;
    const isAnswered = JSON.stringify(given(tuner.useValue(path))) === JSON.stringify(given(answers));
    const line = (look, text, button) => h("div", { className: `origin wide ${look}`, role: "status" }, h("span", null, text), button);
    if (isChosen && isAnswered && !unread) return line("", `The result below comes from ${name}.`);
    if (!isChosen || isAnswered) return line("earlier", `The result below comes from what you chose earlier: ${name}.`);
    return line("earlier", `The result below comes from your earlier answers about ${name}.`,
      h("button", { onClick: () => tuner.set({ [path]: structuredClone(answers) }) }, "Go back to those answers"));
  }

  // All the boxes are sent at once, since each answer has the files read again.
  function Positions({ stations, unit }) {
    const send = (event) => {
      event.preventDefault();
      tuner.act({ name: "place_stations", typed: Object.fromEntries(new FormData(event.target)) });
    };
    return h("form", { className: "row", onSubmit: send },
      stations.map(([name, text]) => h("label", { key: `${name} ${text}`, className: "choice" }, `${name} (${unit})`,
        h("input", { type: "text", name, defaultValue: text, className: "number", required: true, autoComplete: "off" }))),
      h("button", { className: "primary" }, "Use these positions"));
  }

  Object.assign(window.toll_tuner, { FilePicker, UploadName, WhileChosen, Origin, Positions });
})();
