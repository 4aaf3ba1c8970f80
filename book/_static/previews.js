// Hovering over a link to an equation, a result, a term or a source, or tabbing to it, shows its
// target. On a touch screen the first tap shows it, and the second follows the link.
addEventListener("DOMContentLoaded", () => {
  const root = new URL(document.documentElement.dataset.content_root, location.href).href;
  const box = document.createElement("div");
  box.id = "link-preview";
  box.role = "tooltip";
  box.hidden = true;
  document.body.append(box);
  let current = null;
  let timer = null;
  let loading = null;

  function previewOf(link) {
    const address = new URL(link.href);
    address.search = "";
    return bookTargets.previews[address.href.slice(root.length)];
  }

  // A page without mathematics of its own has not loaded MathJax.
  function mathJax() {
    loading ??= new Promise((resolve) => {
      if (window.MathJax?.startup) return resolve();
      window.MathJax = { startup: { typeset: false } };
      const script = document.createElement("script");
      script.src = `${root}_static/mathjax/tex-chtml.js`;
      script.onload = resolve;
      document.head.append(script);
    }).then(() => MathJax.startup.promise);
    return loading;
  }

  function place(link) {
    const around = link.getBoundingClientRect();
    const rightmost = document.documentElement.clientWidth - box.offsetWidth - 8;
    const fitsBelow = around.bottom + box.offsetHeight + 16 < innerHeight;
    const top = fitsBelow ? around.bottom + 6 : around.top - box.offsetHeight - 6;
    box.style.left = `${Math.max(8, Math.min(around.left, rightmost))}px`;
    box.style.top = `${scrollY + Math.max(8, top)}px`;
  }

  async function show(link) {
    hide();
    current = link;
    link.setAttribute("aria-describedby", box.id);
    box.innerHTML = previewOf(link);
    box.hidden = false;
    place(link);
    if (box.querySelector(".math")) {
      await mathJax();
      await MathJax.typesetPromise([box]);
    }
    if (current === link) place(link);
  }

  function hide() {
    clearTimeout(timer);
    current?.removeAttribute("aria-describedby");
    current = null;
    box.hidden = true;
  }

  function soon(action) {
    clearTimeout(timer);
    timer = setTimeout(action, 150);
  }

  for (const link of document.querySelectorAll("article a.reference.internal")) {
    if (!previewOf(link)) continue;
    let touched = false;
    link.addEventListener("pointerdown", (event) => (touched = event.pointerType === "touch"));
    link.addEventListener("pointerenter", (event) => {
      if (event.pointerType !== "touch") soon(() => show(link));
    });
    link.addEventListener("pointerleave", (event) => {
      if (event.pointerType !== "touch") soon(hide);
    });
    link.addEventListener("focus", () => link.matches(":focus-visible") && show(link));
    link.addEventListener("blur", hide);
    link.addEventListener("click", (event) => {
      if (touched && current !== link) {
        event.preventDefault();
        show(link);
      } else {
        hide();
      }
    });
  }
  box.addEventListener("pointerenter", () => clearTimeout(timer));
  box.addEventListener("pointerleave", () => soon(hide));
  addEventListener("keydown", (event) => event.key === "Escape" && hide());
  addEventListener("pointerdown", (event) => event.target.closest("a, #link-preview") || hide());
});
