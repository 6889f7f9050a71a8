// A slider comes before playback. Frames that are drawn while its answer is on the way would delay that answer.
import { get, subscribe } from "../store/store.mjs";
import * as playhead from "./playhead.mjs";

const LONGEST_WAIT_MS = 80; // so that the road keeps moving on a slow network

let awaited = null; // the serial of a drag's request

subscribe(() => {
  const serial = get("inFlight.dragging") ? get("inFlight.serial") : null;
  if (serial === awaited) return;
  awaited = serial;
  playhead.giveWay(serial === null ? 0 : LONGEST_WAIT_MS);
});
