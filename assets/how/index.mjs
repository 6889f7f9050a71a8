// The widgets of How it works. Each module registers its own.
import "./ball.mjs";
import "./loop.mjs";
import "./specialities.mjs";
import "./strips.mjs";
import "./transport.mjs";
