// Carries a request to the Dash callback of components/exchange/callback.py.
//
// Dash's renderer could send it, but cannot abandon a request, and never reports an answer that is not JSON.

function callbackBody(request, regions) {
  const outputs = [{ id: "reply", property: "data" }, ...regions.map((id) => ({ id, property: "children" }))];
  const names = outputs.map(({ id, property }) => `${id}.${property}`);
  return JSON.stringify({
    output: `..${names.join("...")}..`,
    outputs,
    inputs: [{ id: "request", property: "data", value: request }],
    changedPropIds: ["request.data"],
  });
}

// The reply and the regions, or null if the text is not our server's answer to this request.
function parsed(text, serial) {
  try {
    const { reply, ...regions } = JSON.parse(text).response;
    return reply.data.serial === serial ? { reply: reply.data, regions } : null;
  } catch {
    return null;
  }
}

// `post` never rejects: whatever happens becomes an event of the protocol.
export function createTransport({ url, regions, fetch }) {
  let latest = null;

  async function post(request) {
    const { serial } = request;
    const failure = (cause, status) => ({ type: "failed", serial, cause, status });
    latest = new AbortController();
    try {
      const response = await fetch(url, {
        method: "POST",
        headers: { Accept: "application/json", "Content-Type": "application/json" },
        body: callbackBody(request, regions),
        signal: latest.signal,
      });
      if (response.headers.has("X-Toll-Tuner-Busy")) return failure("busy");
      if (!response.ok) return failure("status", response.status);
      const answer = parsed(await response.text(), serial);
      return answer ? { type: "answered", serial, ...answer } : failure("foreign");
    } catch {
      return failure("network");
    }
  }

  // A browser has only a few connections to a server, and requests that hang would use them up.
  const abandon = () => latest?.abort();

  return { post, abandon };
}
