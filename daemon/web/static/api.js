// Requests to the daemon. Addresses are relative, so the console also works under a proxy's prefix.
export class Refusal extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

export function apiFor(token, portId) {
  async function request(path, { body, seconds = 30 } = {}) {
    let response;
    try {
      response = await fetch(path, {
        method: body === undefined ? "GET" : "POST",
        body: body instanceof Blob ? body : JSON.stringify(body),
        headers: token ? { Authorization: `Bearer ${token}` } : {},
        signal: AbortSignal.timeout(seconds * 1000),
      });
    } catch {
      throw new Refusal(0, "The daemon did not answer. Check the plan before you try again.");
    }
    if (response.ok) return response;
    const { detail } = await response.json().catch(() => ({}));
    throw new Refusal(response.status, detail ?? `The daemon answered with status ${response.status}.`);
  }

  const json = async (path, options) => (await request(path, options)).json();
  const [open, own] = ["v1", "console"].map((root) => `${root}/ports/${encodeURIComponent(portId)}`);
  return {
    ports: async () => (await json("v1/ports", { seconds: 8 })).ports,
    status: () => json(`${open}/status`, { seconds: 8 }),
    board: (revision) => json(`${own}/board${revision ? `?revision=${revision}` : ""}`),
    history: () => json(`${own}/history`),
    rejections: () => json(`${open}/rejections`),
    act: (operator, events) => json(`${open}/acts`, { body: { operator, events } }),
    whatIf: (events) => json(`${own}/what-if`, { body: { events }, seconds: 300 }),
    upload: (file, options) =>
      json(`${open}/imports?${new URLSearchParams({ name: file.name, ...options })}`, { body: file, seconds: 120 }),
    // A plain link could not carry the token.
    async download(format) {
      const response = await request(`${open}/exports/${format}`);
      const download = /filename="(.+)"/.exec(response.headers.get("Content-Disposition"))[1];
      const href = URL.createObjectURL(await response.blob());
      Object.assign(document.createElement("a"), { href, download }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    },
  };
}
