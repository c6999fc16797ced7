// Start-up: the token, if the daemon wants one, then the port.
import { html, render, useEffect, useMemo, useState, useStored } from "../page/ui.js";
import { apiFor } from "./api.js";
import { Desk } from "./desk.js";
import { TokenForm } from "./forms.js";
import { useLive } from "./live.js";

const Waiting = ({ failure }) =>
  html`<p class="empty" role="status">${failure ? `Cut off. ${failure.status ? failure.message : "The daemon does not answer."} Trying again.` : "Loading…"}</p>`;

function Port({ token, portId, signIn, ...session }) {
  const api = useMemo(() => apiFor(token, portId), []);
  const live = useLive(api);
  if (live.failure?.status === 401) return signIn;
  return live.board ? html`<${Desk} ...${{ api, live, ...session }} />` : html`<${Waiting} failure=${live.failure} />`;
}

function Session({ token, setToken }) {
  const [{ ports, failure }, setFound] = useState({});
  const [wanted, setWanted] = useState(new URLSearchParams(location.search).get("port"));
  useEffect(() => {
    if (ports || failure?.status === 401) return undefined;
    const ask = () =>
      apiFor(token)
        .ports()
        .then(
          (found) => setFound({ ports: found }),
          (error) => setFound({ failure: error }),
        );
    const timer = setTimeout(ask, failure ? 1000 : 0);
    return () => clearTimeout(timer);
  }, [failure]);

  const signIn = html`<${TokenForm} refused=${Boolean(token)} onToken=${setToken} />`;
  if (failure?.status === 401) return signIn;
  if (!ports) return html`<${Waiting} failure=${failure} />`;
  const portId = ports.includes(wanted) ? wanted : ports[0];
  const onPort = (id) => {
    history.replaceState(null, "", `?${new URLSearchParams({ port: id })}`);
    setWanted(id);
  };
  return html`<${Port} key=${portId} ...${{ token, portId, ports, onPort, signIn }} onSignOut=${token && (() => setToken(""))} />`;
}

function App() {
  const [token, setToken] = useStored("token", "", "sessionStorage");
  return html`<${Session} key=${token} ...${{ token, setToken }} />`;
}

const app = document.getElementById("app");
app.replaceChildren();
render(html`<${App} />`, app);
