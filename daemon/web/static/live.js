// Keeping up with the daemon. Asking each second needs no open connection, so restarts and proxies cannot strand it.
import { useEffect, useMemo, useState } from "../page/ui.js";
import { changedIn, prepare } from "../page/model.js";

const POLL_MS = 1000;
const MARK_MS = 15_000;

const routeOf = (call) => JSON.stringify(call?.movements.map(({ to, start }) => [to, start]));

// Several revisions may pass between two looks, so the boards themselves are compared.
function marksAfter({ board: before, marks }, board) {
  const fresh = before?.plan.revision
    ? board.calls.filter((call) => routeOf(call) !== routeOf(before.byId.get(call.call)))
    : [];
  return new Map([
    ...[...marks].filter(([, at]) => Date.now() - at < MARK_MS),
    ...fresh.map(({ call }) => [call, Date.now()]),
  ]);
}

export function useLive(api) {
  const [state, setState] = useState({ board: null, status: null, failure: null, rejections: [], marks: new Map() });
  useEffect(() => {
    let [stopped, seen, timer, busy] = [false, null, null, false];
    async function poll() {
      if (busy) return;
      clearTimeout(timer);
      busy = true;
      const began = Date.now();
      try {
        const status = await api.status();
        const { version } = status;
        // With the broker away the rejections cannot be read, but the plan still can.
        const [raw, rejections] =
          version === seen ? [] : await Promise.all([api.board(), api.rejections().catch(() => null)]);
        const board = raw && prepare(raw);
        seen = version;
        const news = (old) =>
          board && { board, rejections: rejections ?? old.rejections, marks: marksAfter(old, board) };
        if (!stopped) setState((old) => ({ ...old, ...news(old), status, failure: null }));
      } catch (failure) {
        if (!stopped) setState((old) => ({ ...old, failure }));
        if (failure.status === 401) return;
      } finally {
        busy = false;
      }
      // A large board under a flood of events is asked for less often, so that watching cannot slow the daemon.
      if (!stopped) timer = setTimeout(poll, Math.min(Math.max(POLL_MS, 3 * (Date.now() - began)), 4 * POLL_MS));
    }
    poll();
    // A browser slows the timers of a hidden tab.
    document.addEventListener("visibilitychange", poll);
    return () => {
      stopped = true;
      clearTimeout(timer);
      document.removeEventListener("visibilitychange", poll);
    };
  }, [api]);

  const recent = [...state.marks].filter(([, at]) => Date.now() - at < MARK_MS).map(([call]) => call);
  const marks = useMemo(
    () => new Set([...(state.board ? changedIn(state.board.plan) : []), ...recent]),
    [state.board, recent.length],
  );
  return { ...state, marks, now: state.status && Date.parse(state.status.now) };
}
