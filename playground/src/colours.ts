/** The book's colours for units, from Okabe and Ito's palette. */

const GREY = "#999999";
const ORANGE = "#E69F00";
const VERMILION = "#D55E00";
const PURPLE = "#CC79A7";
const GREEN = "#009E73";
const BLUE = "#0072B2";
const YELLOW = "#F0E442";
const SKY = "#56B4E9";

const BY_FUEL = new Map(
  Object.entries({
    coal: GREY,
    steam: GREY,
    gas: ORANGE,
    peaker: VERMILION,
    diesel: PURPLE,
    wind: GREEN,
    hydro: BLUE,
    solar: YELLOW,
    nuclear: SKY,
  }),
);

// Blue and vermilion stand for the two rules, so no other unit takes them.
const SPARE = [SKY, ORANGE, GREEN, PURPLE, GREY, YELLOW, "#666666", "#44AA99", "#AA4499"];

/** Its fuel's colour if that is free, and otherwise the one that the others use least. */
export function colourFor(name: string, others: { colour: string }[]): string {
  const uses = (colour: string) => others.filter((other) => other.colour === colour).length;
  const own = BY_FUEL.get(name.toLowerCase());
  if (own && uses(own) === 0) return own;
  return SPARE.reduce((best, colour) => (uses(colour) < uses(best) ? colour : best));
}
