// A search for a term, an equation or a result lists the place that defines it first.
// This runs before Sphinx's own search starts, since it is loaded before that.
document.addEventListener("DOMContentLoaded", () => {
  if (typeof Search === "undefined") return;

  function plain(text) {
    const words = text.toLowerCase().match(/[\p{L}\p{N}.]+/gu) ?? [];
    return words.join(" ").replace(/ pricing$/, " price").replace(/s$/, "");
  }

  function definitions(query) {
    const { docnames, titles, filenames } = Search._index;
    const asked = plain(query).replace(/^(what (is|are)|define) (an? |the )?/, "");
    const exact = (entry) => entry.words.some((word) => plain(word) === asked);
    const longer = (entry) => entry.words.some((word) => plain(word).startsWith(`${asked} `));
    let entries = bookTargets.firstResults.filter(exact);
    if (!entries.length) entries = bookTargets.firstResults.filter(longer).slice(0, 3);
    return entries.flatMap(({ name, places }) =>
      places.map(([page, anchor]) => {
        const k = docnames.indexOf(page);
        return [page, titles[k], `#${anchor}`, name, 1000, filenames[k]];
      }),
    );
  }

  const search = Search._performSearch;
  Search._performSearch = (query, ...terms) => {
    const first = definitions(query);
    const listed = ([page, , anchor]) => !anchor && first.some(([other]) => other === page);
    const rest = search(query, ...terms).filter((result) => !listed(result));
    return [...rest, ...first.reverse()]; // Sphinx shows the last one first
  };

  // Snippets come from the prose alone.
  const toText = Search.htmlToText;
  Search.htmlToText = (html, anchor) => {
    const page = new DOMParser().parseFromString(html, "text/html");
    page.querySelectorAll("div.cell, .math, .onlyprint").forEach((part) => part.remove());
    return toText(page.documentElement.outerHTML, anchor);
  };

  // A page that was opened as a file may not fetch others for their snippets.
  if (location.protocol === "file:") DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = false;
});
