// A request that brought no reply.
//
// Sending its action again cannot carry it out twice: the server keeps nothing about a visitor,
// so an action changes the document only through its reply, and a request that is given up has none.
import { changeDesk } from "./desks.mjs";
import { endRequest } from "./replies.mjs";
import { startTimer } from "./timers.mjs";

const RETRY_MS = 1000;
const RETRY_GROWTH = 1.6;
export const LONGEST_RETRY_MS = 15000;
const PASSING_STATUSES = [408, 429]; // a proxy's "too slow" and "too many"
const FILE_NOT_SENT_AGAIN = "The server stopped answering while it read your file, so the file was not sent again. It may be short of memory: try a smaller file, or the command line.";

const isRefusal = (status) => status >= 400 && status < 500 && !PASSING_STATUSES.includes(status);

// The same request would be refused again.
function giveUp(state, status) {
  state.refusal = `The server refused the request (HTTP ${status}). Your settings are kept.`;
  Object.assign(state, { away: false, intercepted: false, busy: false });
  Object.assign(state, { entering: {}, waitingAction: null, pending: null, reading: null, answeredCoarsely: false });
}

function retryLater(state, { cause, status }, effects) {
  const { action, upload, reading, workspace } = state.inFlight;
  if (action && action !== state.waitingAction) state.actions = [action, ...state.actions];

  const mayHaveStoppedTheServer = cause === "network" || status >= 500;
  if (upload && mayHaveStoppedTheServer) {
    changeDesk(state, workspace, { upload: null });
    state.refusal = FILE_NOT_SENT_AGAIN;
  } else if (upload) {
    changeDesk(state, workspace, { answersRead: null });
  } else if (reading && cause === "late") {
    // By now the server has dropped what it read, so the file is sent afresh.
    changeDesk(state, workspace, { answersRead: null, reading: null });
  }

  state.busy = cause === "busy";
  state.away = !state.busy;
  state.intercepted = cause === "foreign";
  const waitMs = Math.min(RETRY_MS * RETRY_GROWTH ** state.failures, LONGEST_RETRY_MS);
  state.failures += 1;
  state.dirty = true;
  state.backingOff = true;
  effects.push(startTimer("askAgain", waitMs / 2, waitMs));
}

// The `cause` is "busy", "status", "network", "late", or "foreign" for an answer that is not our server's.
export function failed(state, failure, effects) {
  if (failure.serial !== state.inFlight?.serial) return;
  if (isRefusal(failure.status)) giveUp(state, failure.status);
  else retryLater(state, failure, effects);
  endRequest(state, effects);
}

export function missedDeadline(state, _, effects) {
  state.missedDeadlines += 1;
  effects.push({ type: "abandon" });
  failed(state, { serial: state.serial, cause: "late" }, effects);
}
