/** A market in the page's address: `#case=` and the URL-encoded JSON of its tables. */

import type { Draft } from "./draft";
import { type Reading, readTables, type Tables } from "./read";
import { quoted, Refusal } from "./table";
import { writeTables } from "./write";

export const PREFIX = "#case=";

/** Brackets are encoded too, or Markdown and mail programs would end the link at one. */
export function hashOf(draft: Draft): string {
  const encoded = encodeURIComponent(JSON.stringify(writeTables(draft)));
  return PREFIX + encoded.replace(/[()'*!]/g, (sign) => `%${sign.charCodeAt(0).toString(16)}`);
}

export function readHash(hash: string): Reading {
  return readTables(tablesOf(hash.slice(PREFIX.length)));
}

function tablesOf(encoded: string): Tables {
  let tables: unknown;
  try {
    // A form's encoding has + for a space, and never %20.
    const spaced = /%22:\+|%3A\+%22/i.test(encoded) ? encoded.replaceAll("+", " ") : encoded;
    tables = JSON.parse(decodeURIComponent(spaced));
  } catch {
    throw new Refusal("What follows #case= is not URL-encoded JSON. Was the link cut short?");
  }
  if (typeof tables !== "object" || tables === null || Array.isArray(tables)) {
    throw new Refusal("Its JSON must be an object, with a text for each table.");
  }
  for (const [name, text] of Object.entries(tables)) {
    if (typeof text !== "string") throw new Refusal(`The table ${quoted(name)} must be CSV text.`);
  }
  return tables as Tables;
}
