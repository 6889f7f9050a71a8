// Follows the server's start, and then reloads, which keeps the scenario in the address.

const POLL_MILLISECONDS = 300;
const NO_ANSWER = "The server is not answering. If this lasts, its log will say why it stopped.";
const stage = document.getElementById("stage");

async function health() {
  try {
    const response = await fetch(new URL(stage.dataset.health, location.origin));
    return await response.json();
  } catch {
    return { status: "starting", message: NO_ANSWER };
  }
}

async function follow() {
  const { status, message } = await health();
  if (status !== "starting") {
    location.reload();
    return;
  }
  // A screen reader would read out the same sentence each time that it was set.
  if (stage.textContent !== message) stage.textContent = message;
  setTimeout(follow, POLL_MILLISECONDS);
}

setTimeout(follow, POLL_MILLISECONDS);
