// Saves a file that the server sent. See `Download` in components/state/reply.py.
import { bytes } from "./base64.mjs";

const PICTURE = { format: "svg", width: 760, height: 300 };
const RELEASE_MS = 60000; // time for the browser to read the file

// A report's charts are drawn here, as pictures, so that the file needs no script.
async function withPictures(text, figures) {
  let filled = text;
  for (const [placeholder, figure] of Object.entries(figures)) {
    // A name with two dollar signs in it is not mathematics.
    const { width = PICTURE.width, height = PICTURE.height } = figure.layout;
    const picture = await Plotly.toImage({ ...figure, config: { typesetMath: false } }, { ...PICTURE, width, height });
    filled = filled.replace(`src="${placeholder}"`, () => `src="${picture}"`);
  }
  return filled;
}

// The frame stays until the next print, since some browsers return before the dialog has closed.
function print(html) {
  document.querySelector("iframe.printed")?.remove();
  const frame = document.createElement("iframe");
  Object.assign(frame, { className: "printed unseen", title: "The page to print", tabIndex: -1, srcdoc: html });
  frame.onload = () => frame.contentWindow.print();
  document.body.append(frame);
}

export async function save({ name, text, type, is_base64: isBase64, is_printed: isPrinted, figures = {} }) {
  const content = isBase64 ? bytes(text) : await withPictures(text, figures);
  if (isPrinted) print(content);
  else saveBlob(name, new Blob([content], { type }));
}

export function saveBlob(name, blob) {
  const anchor = document.createElement("a");
  anchor.download = name;
  anchor.href = URL.createObjectURL(blob);
  anchor.click();
  setTimeout(() => URL.revokeObjectURL(anchor.href), RELEASE_MS);
}
