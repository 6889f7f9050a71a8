// Sends its action once, when the server places it on the page: for a job whose answer needs no click.
import { act } from "../store/store.mjs";
import { register } from "./registry.mjs";

function ActOnArrival({ action }) {
  React.useEffect(() => {
    act(action);
  }, []);
  return null;
}

register({ ActOnArrival });
