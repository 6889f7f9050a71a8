// Gives the older, numbered scripts the store as `window.tollTuner`, and `window.toll_tuner` to register in.
import { bytes, floats } from "./browser/base64.mjs";
import { DECIMAL_MARK } from "./browser/locale.mjs";
import { useEntering, useValue } from "./store/hooks.mjs";
import * as store from "./store/store.mjs";
import "./widgets/registry.mjs";

// Those scripts add `units`, `Box`, `useIsWrong`, `explained`, `term` and `clock`, which a module may use from here.
export const tuner = { ...store, useValue, useEntering, bytes, floats, DECIMAL_MARK };

window.tollTuner = tuner;
