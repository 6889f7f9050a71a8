// The protocol's timers. Each comes back as an event of its name, and starting one replaces the last of that name.

// With `latestMs` it goes off at random between the two, so that a hall of visitors does not ask at once.
export const startTimer = (name, ms, latestMs = ms) => ({ type: "startTimer", name, ms, latestMs });

export const stopTimers = (...names) => ({ type: "stopTimers", names });

// These lead to a request, and any request makes them needless.
export const stopAskingAgain = () => stopTimers("askAgain", "fillIn", "heartbeat");
