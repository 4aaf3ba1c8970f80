/** One market: its forms, and all that follows from them. */

import type { ComponentChildren } from "preact";
import { useMemo, useRef, useState } from "preact/hooks";
import { indexOfLargest, sum } from "../arrays";
import { check } from "../case/check";
import { explain } from "../case/conflicts";
import { type Draft, placeOf } from "../case/draft";
import { CostCurve } from "../charts/CostCurve";
import { NetworkMap } from "../charts/NetworkMap";
import { PriceChart } from "../charts/PriceChart";
import { ScheduleChart } from "../charts/ScheduleChart";
import { UnitChart } from "../charts/UnitChart";
import { UpliftCurve } from "../charts/UpliftCurve";
import { Editor } from "../editor/Editor";
import type { Market } from "../model/market";
import type { Engine } from "../solver/messages";
import { Dragging, type Focus, rulesOf, type Scene, type Solved } from "../state/scene";
import type { Edit } from "../state/useDraft";
import { type OwnPrices as Choice, useOwnPrices } from "../state/useOwnPrices";
import { type Ending, type Result, useSolver, type Work } from "../state/useSolver";
import { Accounts } from "./Accounts";
import { Numbers } from "./Numbers";
import { Attempt, ChartControls } from "./OwnPrices";
import { Status } from "./Status";
import { Summary } from "./Summary";

interface WorkbenchProps {
  engine: Engine;
  draft: Draft;
  edit: Edit;
  opened: number;
  guide: ComponentChildren;
}

export function Workbench({ engine, draft, edit, opened, guide }: WorkbenchProps) {
  const { market, problems: faults } = useMemo(() => check(draft), [draft]);
  const choice = useOwnPrices(market, opened);
  const work = useMemo(
    () => market && { draft, market, own: choice.wanted },
    [market, choice.wanted],
  );
  const { result, ending, stop, retry } = useSolver(engine, work);
  const scene = useScene(work, result, choice, edit, opened);
  const [active, set] = useState(false);

  const conflicts = ending?.kind === "infeasible" ? ending.conflicts : [];
  const problems = market ? conflicts.map((found) => explain(found, draft, market)) : faults;
  const state = stateOf(work, ending);
  const rules = rulesOf(result, choice.on);
  const solved = scene?.result && (scene as Solved);
  const shown = state === "outdated" ? { rules: [] } : { result, rules };
  return (
    <Dragging.Provider value={{ active, set }}>
      <div class="workbench" data-state={state}>
        <div class="headline">
          <Summary {...shown} current={state === "current"} withOwn={choice.on} />
          <Status {...{ draft, problems, ending, result, rules, stop, retry }} />
        </div>
        {scene && (
          <div class="figures">
            <ChartControls scene={scene} choice={choice} />
            <MainCharts scene={scene} solved={solved} />
            <Attempt scene={scene} choice={choice} />
          </div>
        )}
        <div class="side">
          {guide}
          <Editor draft={draft} problems={problems} edit={edit} />
        </div>
        {solved && (
          <div class="figures">
            <Accounts {...solved} />
            <UnitChart {...solved} />
            <LaterChart {...solved} />
            <Numbers {...solved} />
          </div>
        )}
      </div>
    </Dragging.Provider>
  );
}

/** In one hour, a small network says more than the schedule's one bar. */
function leadsWithNetwork({ result: { market } }: Solved): boolean {
  return market.hours === 1 && market.lines.length > 0 && market.demand.length <= 4;
}

function LaterChart(solved: Solved) {
  if (leadsWithNetwork(solved)) return <ScheduleChart {...solved} />;
  return solved.result.market.lines.length > 0 && <NetworkMap {...solved} />;
}

function MainCharts({ scene, solved }: { scene: Scene; solved?: Solved }) {
  const oneHour = scene.market.hours === 1 && scene.market.demand.length === 1;
  const Loads = oneHour ? CostCurve : ScheduleChart;
  const Prices = oneHour ? UpliftCurve : PriceChart;
  const first =
    solved && leadsWithNetwork(solved) ? <NetworkMap {...solved} /> : <Loads {...scene} />;
  return (
    <>
      {first}
      {solved && <Prices {...solved} />}
    </>
  );
}

/** Whether the result in view is for the market as it now stands, or soon will be. */
function stateOf(work?: Work, ending?: Ending): "current" | "solving" | "outdated" {
  if (work && !ending) return "solving";
  return ending?.kind === "solved" ? "current" : "outdated";
}

function sameSize(a: Market, b: Market): boolean {
  return a.hours === b.hours && a.demand.length === b.demand.length;
}

/** Undefined until some draft has passed its checks. */
function useScene(
  work: Work | undefined,
  latest: Result | undefined,
  choice: Choice,
  edit: Edit,
  opened: number,
): Scene | undefined {
  const sound = useRef(work);
  sound.current = work ?? sound.current;
  const [picks, setPicks] = useState<Partial<Focus> & { opened: number }>({ opened });
  if (!sound.current) return undefined;

  const { draft, market, own: wanted } = sound.current;
  const result = latest && sameSize(latest.market, market) ? latest : undefined;
  const picked = picks.opened === opened ? picks : { opened };
  const focus = focusOf(picked, market, result);
  const prices = wanted === "lmp" ? result?.lmp.prices : wanted;
  const set = (bus: number, t: number, price: number) =>
    prices && choice.set(prices, bus, t, price);
  const setLoad = (bus: number, t: number, mw: number) =>
    edit((draft) => draft.buses[bus]?.load.splice(t, 1, String(mw)), placeOf("drag", bus, t));
  return {
    draft,
    market,
    result,
    rules: rulesOf(result, choice.on),
    focus,
    // The bus is kept too, or a drag could pass from one bus's load to another's.
    pick: (part) => setPicks({ ...picked, bus: focus.bus, ...part }),
    setLoad,
    own: choice.on && prices ? { prices, set } : undefined,
  };
}

/** Where the reader has not picked: the largest load, its peak, and the unit with the most LOC. */
function focusOf(picked: Partial<Focus>, market: Market, result: Result | undefined): Focus {
  const among = (sizes: number[], choice = Infinity) =>
    choice < sizes.length ? choice : indexOfLargest(sizes);
  const bus = among(market.demand.map(sum), picked.bus);
  const locs = result?.lmp.accounts.map((account) => account.loc) ?? [0];
  return { bus, hour: among(market.demand[bus], picked.hour), unit: among(locs, picked.unit) };
}
