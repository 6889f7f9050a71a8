// Simulate's one warning. It is empty, and unseen, if all went well.
import { useConcealed } from "./canvas.mjs";

const { createElement: h, useEffect, useRef } = React;

/** While a diagnosis `isDue`, the box keeps its height, or the curves above it would jump at each end of a drag. */
export function RunWarning({ isDue, children }) {
  const box = useRef();
  const height = useRef(0);
  const isConcealed = useConcealed();
  useEffect(() => {
    const watcher = new ResizeObserver(([entry]) => {
      height.current = entry.borderBoxSize[0].blockSize;
    });
    watcher.observe(box.current);
    return () => watcher.disconnect();
  }, []);
  const isWaiting = isDue && height.current > 0;
  return h("div", { ref: box, className: "simulate-warning", tabIndex: 0, hidden: isConcealed, style: { height: isWaiting ? height.current : undefined } },
    isWaiting ? "A controller has not settled. The diagnosis comes with the full run." : children);
}
