// Holds the playhead still, and tells the server where it is if the road changes during the run.
import * as playhead from "../playback/playhead.mjs";
import { get, set } from "../store/store.mjs";
import { register } from "../widgets/registry.mjs";

const h = React.createElement;

function Moment({ horizon, matters }) {
  const minutes = React.useSyncExternalStore(playhead.subscribe, playhead.minutes);

  React.useEffect(() => {
    if (playhead.isPlaying()) playhead.pause();
    playhead.setHorizon(horizon);
  }, [horizon]);

  React.useEffect(() => {
    if (matters && get("options.moment") !== minutes) set({ "options.moment": minutes });
  }, [matters, minutes]);

  if (!matters) return null;
  const slider = h("input", {
    type: "range",
    min: 0,
    max: horizon,
    step: horizon / 500,
    value: minutes,
    "aria-valuetext": `${minutes.toFixed(1)} minutes`,
    onChange: (event) => playhead.seek(Number(event.target.value)),
  });
  return h("label", { className: "moment" }, "Moment", slider);
}

register({ Moment });
