// Gives each plot a link that saves it as an SVG file of its own.
(() => {
  "use strict";
  document.querySelectorAll("figure > svg").forEach((plot, number) => {
    const copy = plot.cloneNode(true);
    const { width, height } = plot.viewBox.baseVal;
    const own = { width, height, "font-family": "sans-serif", "font-size": 11 };
    for (const [name, value] of Object.entries(own)) copy.setAttribute(name, value);
    const link = document.createElement("a");
    link.href = `data:image/svg+xml;charset=utf-8,${encodeURIComponent(new XMLSerializer().serializeToString(copy))}`;
    link.download = `plot-${number + 1}.svg`;
    link.textContent = "Save as SVG";
    plot.parentElement.querySelector("figcaption").append(" ", link);
  });
})();
