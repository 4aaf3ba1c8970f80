/** The draft, its history, and the page's address, which always holds it. */

import { useEffect, useState } from "preact/hooks";
import { nameProblems } from "../case/check";
import type { Draft } from "../case/draft";
import { hashOf, PREFIX, readHash } from "../case/link";
import type { Reading } from "../case/read";
import { Refusal } from "../case/table";

/** Changes a copy of the draft. Edits at one place, in a row, are undone together. */
export type Edit = (change: (draft: Draft) => void, place?: string) => void;

interface State extends Reading {
  past: Draft[];
  place?: string;
  /** Why the link in the address could not be opened. */
  refusal?: string;
  /** How many whole markets have been opened. */
  opened: number;
}

const REMEMBERED = 200;
/** Browsers refuse to rewrite the address as often as a drag changes the market. */
const ADDRESS_DELAY = 250;

function opened(state: State, reading: Reading): State {
  return { ...reading, past: [...state.past, state.draft], opened: state.opened + 1 };
}

function following(state: State, hash: string): State {
  if (!hash.startsWith(PREFIX)) return state;
  try {
    return opened(state, readHash(hash));
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return { ...state, refusal: error.message };
  }
}

export function useDraft(first: Draft) {
  const [state, setState] = useState<State>(() => ({
    ...following({ draft: first, past: [], opened: 0 }, location.hash),
    past: [],
  }));

  useEffect(() => {
    const follow = () => setState((state) => following(state, location.hash));
    addEventListener("hashchange", follow);
    return () => removeEventListener("hashchange", follow);
  }, []);

  const untouched = state.draft === first && !location.hash.startsWith(PREFIX);
  useEffect(() => {
    if (untouched || state.refusal || nameProblems(state.draft).length > 0) return;
    const before = location.hash;
    const rewrite = () => {
      if (location.hash === before) history.replaceState(null, "", hashOf(state.draft));
    };
    const timer = setTimeout(rewrite, ADDRESS_DELAY);
    return () => clearTimeout(timer);
  }, [state.draft, state.refusal]);

  const edit: Edit = (change, place) =>
    setState((state) => {
      const draft = structuredClone(state.draft);
      change(draft);
      const goesOn = place !== undefined && place === state.place;
      const past = goesOn ? state.past : [...state.past, state.draft].slice(-REMEMBERED);
      return { draft, past, place, opened: state.opened };
    });

  const undo = () =>
    setState(({ draft, past, opened }) => ({
      draft: past.at(-1) ?? draft,
      past: past.slice(0, -1),
      opened,
    }));

  return {
    ...state,
    edit,
    undo,
    open: (reading: Reading) => setState((state) => opened(state, reading)),
    dismiss: () => setState((state) => ({ ...state, refusal: undefined })),
  };
}
