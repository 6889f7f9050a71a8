// Everything that the page knows. A widget reads any of it by its path, such as "options.view".

// What each workspace has of its own. The open workspace's desk lies at the top of the state.
export const newDesk = (options) => ({
  scenario: null, // the draft that the controls show; the server may have refused some of it
  options,
  upload: null, // detector files; they stay in the browser
  reading: null, // the server's token for them, while it takes a while
  answersRead: null, // what they were last read with; null while they are unread
  lastGood: null, // the token of the last scenario that ran
  history: null,
});

export const initialState = (preferences) => ({
  ...newDesk(preferences),
  workspace: "lab",
  desks: {}, // of the workspaces that are not open
  defaults: {}, // of the options
  visitor: {}, // what every request says about this browser

  // What the page shows.
  opened: 0, // grows whenever another scenario is opened
  entering: {}, // by path: text that the server has yet to read
  cautions: [], // values that run as something else
  dismissed: [],
  problem: null, // what is wrong with the draft
  refusal: null, // why the last action was not carried out
  notice: null, // what the last action did, or offers; it goes when the scenario is replaced
  embeddable: null, // the charts and sliders that the server last offered to embed
  qr: undefined,
  shown: "", // the options that the link carries
  away: false, // the server is not answering
  intercepted: false, // something else answers in its place
  busy: false,
  slow: false,
  pending: null, // a slow computation that the server continues while the page keeps asking
  cancelled: false,
  coarse: "", // what the charts lack, until the server has room or the drag rests

  // The conversation with the server.
  serial: 0,
  inFlight: null, // the one request that awaits its reply
  actions: [], // yet to be sent, in order
  waitingAction: null, // sent again until the computation that it needs has finished
  dirty: false, // the server has yet to see the present draft and options
  editsSinceSent: [], // as [path, value]; they outrank the reply
  lastSent: null,
  drawn: {},
  dragging: false,
  answeredCoarsely: false,
  failures: 0, // in a row
  missedDeadlines: 0, // in a row
  backingOff: false,
  keepAddress: false,
  isKeepDue: false,
});

// Whether the server has answered every edit and action.
export const isAnswered = (state) => !state.inFlight && !state.dirty && !state.actions.length;

// Whether, in addition, no better answer is to come.
export const isSettled = (state) => isAnswered(state) && !state.answeredCoarsely && !state.pending && !state.reading;
