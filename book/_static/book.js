// A link to an equation inside a folded section opens that section, which not every browser does.
function revealTarget() {
  const target = document.getElementById(location.hash.slice(1));
  const folded = target?.closest("details:not([open])");
  if (folded) {
    folded.open = true;
    target.scrollIntoView();
  }
}
addEventListener("DOMContentLoaded", revealTarget);
addEventListener("hashchange", revealTarget);

// The theme gives some controls a hidden name that differs from the words on them.
addEventListener("DOMContentLoaded", () => {
  for (const control of document.querySelectorAll("summary, .search-button-field")) {
    control.removeAttribute("aria-label");
  }
  for (const button of document.querySelectorAll(".theme-switch-button")) {
    button.title = button.getAttribute("aria-label");
    button.removeAttribute("aria-label");
  }
});

// A table that is a little too wide shrinks to fit. Whatever still scrolls sideways takes the
// focus, so that a keyboard can scroll it.
function markWhatScrolls() {
  for (const table of document.querySelectorAll("article table.dataframe")) {
    table.style.zoom = "";
    const fit = table.closest(".output").clientWidth / table.offsetWidth;
    if (fit > 0.8 && fit < 1) table.style.zoom = 0.98 * fit;
  }
  for (const box of document.querySelectorAll("article :is(.output, pre, mjx-container)")) {
    const scrolls = box.scrollWidth > box.clientWidth;
    if (scrolls) box.tabIndex = 0;
    box.classList.toggle("scrolls", scrolls && box.querySelector("table") !== null);
  }
}
addEventListener("load", () => Promise.resolve(window.MathJax?.startup?.promise).then(markWhatScrolls));
addEventListener("resize", markWhatScrolls);
addEventListener("toggle", markWhatScrolls, true);

// The dark theme's filter for figures. It adds 0.9 - 0.61 (r + g + b) to each channel, so white
// becomes the page's colour, black becomes light, and the palette's middle tones hardly change.
addEventListener("DOMContentLoaded", () => {
  const matrix = "0.39 -0.61 -0.61 0 0.9  -0.61 0.39 -0.61 0 0.9  -0.61 -0.61 0.39 0 0.9  0 0 0 1 0";
  document.body.insertAdjacentHTML(
    "beforeend",
    `<svg width="0" height="0" style="position: absolute" aria-hidden="true">
      <filter id="dark-figure" color-interpolation-filters="sRGB">
        <feColorMatrix values="${matrix}"/>
      </filter>
    </svg>`,
  );
});
