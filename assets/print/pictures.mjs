// Draws a figure as a file that states its size on paper, so that it is placed without scaling.
import { bytes } from "../browser/base64.mjs";
import { forPrint, PIXELS_AN_INCH } from "./restyle.mjs";

const DOTS_AN_INCH = 600;
// PNG's pHYs chunk for that resolution: its length, its name, 23,622 dots a metre both ways, and its checksum.
const RESOLUTION_CHUNK = "AAAACXBIWXMAAFxGAABcRgEUlENB";
const HEADER_BYTES = 33; // PNG's signature and its first chunk

// Gives the picture's data address.
export function drawn(figure, column, format) {
  const printed = forPrint(figure, column);
  const { width, height } = printed.layout;
  const scale = format === "png" ? DOTS_AN_INCH / PIXELS_AN_INCH : 1;
  // A name with two dollar signs in it is not mathematics.
  return Plotly.toImage({ ...printed, config: { typesetMath: false } }, { format, width, height, scale });
}

export async function fileOf(figure, column, format) {
  const address = await drawn(figure, column, format);
  const content = address.slice(address.indexOf(",") + 1);
  if (format === "png") {
    const picture = bytes(content);
    return new Blob([picture.slice(0, HEADER_BYTES), bytes(RESOLUTION_CHUNK), picture.slice(HEADER_BYTES)], { type: "image/png" });
  }
  const size = `width="${column.width}in" height="${column.height}in"`;
  return new Blob([decodeURIComponent(content).replace(/width="\d+" height="\d+"/, size)], { type: "image/svg+xml" });
}
