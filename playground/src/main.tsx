/** Put the playground into its page of the book. */

import { render } from "preact";
import { type Reading, readTables, type Tables } from "./case/read";
import { Refusal } from "./case/table";
import type { Engine } from "./solver/messages";
import { App } from "./view/App";
import { experimentIn, experimentsOf } from "./view/Guide";

/** build.js fills these in. */
declare const ENGINE: Engine;
declare const BUNDLED_CASES: Record<string, Tables>;

function casesThatFit(): Map<string, Reading> {
  const cases = new Map<string, Reading>();
  for (const [name, tables] of Object.entries(BUNDLED_CASES)) {
    try {
      cases.set(name, readTables(tables));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
    }
  }
  return cases;
}

const root = document.getElementById("market-playground");
if (root) {
  // The figures need the width. The theme's menu button brings the contents back.
  document.querySelector(".bd-sidebar-primary")?.classList.add("pst-sidebar-hidden");
  // The book turns its page on the arrow keys, which would be a surprise here.
  root.addEventListener("keydown", (event) => {
    if (event.key.startsWith("Arrow")) event.stopPropagation();
  });
  const experiments = experimentsOf(document);
  const { draft } =
    experimentIn(location, experiments)?.reading ?? readTables(BUNDLED_CASES.two_units);
  root.replaceChildren();
  render(
    <App engine={ENGINE} first={draft} cases={casesThatFit()} experiments={experiments} />,
    root,
  );
}
