// Runs the protocol: holds its state, keeps its timers, and hands its other effects to `world`.
import { step } from "../protocol/protocol.mjs";

// `world` has a function for each type of effect, and `setTimeout`, `clearTimeout`, `random` and `reportError`.
export function createMachine(initial, world) {
  let state = initial;
  const listeners = new Set();
  const timers = new Map();
  const interceptors = new Set();
  const redirections = new Set();

  function stopTimers({ names }) {
    for (const name of names) world.clearTimeout(timers.get(name));
  }

  function startTimer({ name, ms, latestMs }) {
    stopTimers({ names: [name] });
    const delayMs = ms + world.random() * (latestMs - ms);
    timers.set(name, world.setTimeout(() => dispatch({ type: name }), delayMs));
  }

  const performers = { ...world, startTimer, stopTimers };

  function dispatch(event) {
    const next = step(state, event);
    state = next.state;
    for (const effect of next.effects) {
      try {
        performers[effect.type](effect);
      } catch (error) {
        world.reportError(error); // the other effects must still happen, or the page would hang
      }
    }
    for (const listener of listeners) listener();
  }

  function edit(proposed) {
    let accepted = proposed;
    for (const interceptor of interceptors) {
      accepted = interceptor(accepted, state);
      if (!accepted) return;
    }
    dispatch({ ...accepted, type: "edit" });
  }

  function act(proposed, showing) {
    let action = proposed;
    for (const redirection of redirections) action = redirection(action, state);
    dispatch({ type: "act", action, showing });
  }

  // Gives a function that adds to the set, and that returns the undoing.
  const joining = (members) => (member) => {
    members.add(member);
    return () => members.delete(member);
  };

  return {
    dispatch,
    edit,
    act,
    getState: () => state,
    subscribe: joining(listeners),
    intercept: joining(interceptors),
    redirect: joining(redirections),
  };
}
