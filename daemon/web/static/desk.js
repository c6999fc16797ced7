// The console for one port: the live plan, or a trial or an earlier revision in its place, and the acts on it.
import { html, plural, useEffect, useMemo, useState, useStored } from "../page/ui.js";
import { canPin, changedIn, prepare } from "../page/model.js";
import { Workspace, useFocus } from "../page/workspace.js";
import * as acts from "./acts.js";
import { ActDialog, UploadDialog } from "./forms.js";
import { Alarms, Banner, Header } from "./header.js";
import { History, Rejections } from "./records.js";
import { TrialPanel, useTrial, wire } from "./trial.js";

function useToast() {
  const [toast, setToast] = useState(null);
  useEffect(() => {
    const timer = setTimeout(() => setToast(null), 6000);
    return () => clearTimeout(timer);
  }, [toast]);
  return [
    html`<div class="toast" role="status">${toast && html`<p>${toast.words}</p>`}</div>`,
    (words) => setToast({ words }),
  ];
}

function Closures({ board, now, onReopen }) {
  const closures = d3.sort(
    board.closures.filter(({ until }) => until > now),
    ({ from }) => from,
  );
  if (!closures.length) return null;
  const row = (closure, act = acts.reopen(board.port, closure)) =>
    html`<li>
      <span><b>${closure.resource}${closure.cranes && `, ${plural(closure.cranes, "crane")}`}</b> ${board.clock.short(closure.from)} to ${board.clock.short(closure.until)}<small class="line">${closure.closure}</small></span>
      ${onReopen && html`<button type="button" aria-label=${act.title} onClick=${() => onReopen(act)}>${act.verb}</button>`}
    </li>`;
  return html`<h3>Closures</h3><ul class="plain rows">${closures.map((closure) => row(closure))}</ul>`;
}

export function Desk({ api, live, ...session }) {
  const { now, status } = live;
  const focus = useFocus();
  const trial = useTrial(api);
  const [operator, setOperator] = useStored("operator", "");
  const [dialog, setDialog] = useState(null);
  const [earlier, setEarlier] = useState(null);
  const [peeking, setPeeking] = useState(false); // at the live plan, while a trial stands
  const [toast, say] = useToast();
  const sorry = (error) => say(error.message);

  const trialBoard = !earlier && !peeking && trial.result?.board;
  const board = earlier || trialBoard || live.board;
  const marks = useMemo(() => (board === live.board ? live.marks : changedIn(board.plan)), [board, live.marks]);
  const mayAct = status.may_change && !earlier;
  const name = board.port.name ?? board.port.id;
  useEffect(
    () => void (document.title = `${live.failure ? "Cut off · " : ""}${name} · Roadstead`),
    [name, !live.failure],
  );

  async function apply(events, by) {
    await api.act(by, wire(events));
    setOperator(by);
    if (events === trial.acts) trial.setActs([]);
    say(`Sent: ${events.map(({ words }) => words).join("; ")}. The plan will follow.`);
  }
  function attempt(event) {
    trial.setActs([...trial.acts, event]);
    setPeeking(false);
    setEarlier(null);
    focus.setTab("What-if");
  }
  const applyTrial = () =>
    operator
      ? apply(trial.acts, operator).catch(sorry)
      : setDialog({ title: "Apply the what-if", verb: "Apply", untriable: true, events: trial.acts });
  const button = (label, act) => html`<button type="button" onClick=${() => setDialog(act())}>${label}</button>`;
  const callActions = (call) =>
    call.state !== "sailed" &&
    html`<div class="buttons">
      ${canPin(call, now) && button(call.pin ? "Change pin" : "Pin", () => acts.pin(board, { call }))}
      ${call.pin && button("Release pin", () => acts.release(call))} ${button("Edit", () => acts.details(board, now, call))}
      ${call.state === "cancelled" ? button("Reinstate", () => acts.reinstate(call)) : button("Cancel call", () => acts.cancel(call))}
    </div>`;
  const outages = acts
    .outages(board.port)
    .map((kind) => ({ label: kind.title, run: () => setDialog(acts.close(board, now, kind)) }));
  const headerActs = [
    { label: "Replan", icon: "replan", primary: true, run: () => setDialog(acts.replan()) },
    { label: "Add call", icon: "plus", run: () => setDialog(acts.details(board, now)) },
    { label: "Close resource", run: () => setDialog(acts.close(board, now)) },
    outages.length > 0 && { label: "Report", items: outages },
    board.port.pilotage?.shifts.length > 0 && { label: "Change pilots", run: () => setDialog(acts.pilots(live.board, now)) },
    { label: "Import", run: () => setDialog({ upload: true }) },
  ].filter(Boolean);
  const { onSelect } = focus;
  const onView = (revision) => api.board(revision).then((raw) => setEarlier(prepare(raw)), sorry);
  const tabs = [
    status.may_change && {
      name: "What-if",
      count: trial.acts.length,
      view: html`<${TrialPanel} ...${{ trial, onSelect }} live=${live.board} onApply=${applyTrial} />`,
    },
    { name: "History", view: html`<${History} ...${{ api, onSelect, onView }} board=${live.board} />` },
    {
      name: "Rejected",
      count: live.rejections.length,
      view: html`<${Rejections} rejections=${live.rejections} clock=${board.clock} />`,
    },
  ].filter(Boolean);
  const form = { operator, onClose: () => setDialog(null) };

  return html`
    <${Header} ...${{ live, ...session }} acts=${headerActs} onExport=${(format) => api.download(format).catch(sorry)} />
    <${Alarms} live=${live} />
    ${
      earlier &&
      html`<${Banner} kind="trial">
      <span><b>Revision ${earlier.plan.revision}, from ${board.clock.full(earlier.plan.at)}.</b> This is not the live plan. The tide and closures are as known now.</span>
      <button type="button" onClick=${() => setEarlier(null)}>Back to live</button>
    <//>`
    }
    ${
      !earlier &&
      trial.result &&
      html`<${Banner} kind="trial">
      <span>
        ${trialBoard ? html`<b>What-if, not published.</b> Dashed outlines show where calls lie without it.` : html`<b>The live plan.</b> A what-if is waiting.`}
        ${trial.result.board.plan.revision <= live.board.plan.revision && " The live plan has changed since it was solved."}
      </span>
      <button type="button" onClick=${() => setPeeking(!peeking)}>${trialBoard ? "Show live" : "Show what-if"}</button>
    <//>`
    }
    <${Workspace}
      ...${{ board, focus, marks, tabs }}
      now=${earlier ? earlier.plan.at : now}
      live=${!earlier}
      allGhosts=${board !== live.board}
      onPin=${mayAct ? (draft) => setDialog(acts.pin(board, draft)) : undefined}
      callActions=${mayAct ? callActions : undefined}
      planExtras=${html`<${Closures} ...${{ board, now }} onReopen=${mayAct && setDialog} />`}
    />
    ${dialog?.upload && html`<${UploadDialog} ...${{ api, board, ...form }} onSigned=${setOperator} />`}
    ${dialog?.title && html`<${ActDialog} act=${dialog} onApply=${apply} onTry=${attempt} ...${form} />`} ${toast}
  `;
}
