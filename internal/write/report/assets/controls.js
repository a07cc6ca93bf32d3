"use strict";

/**
 * @param {Iterable<Element>} elements
 * @param {number} shown the index of the one that stays visible
 */
function showOnly(elements, shown) {
  [...elements].forEach((element, index) => element.toggleAttribute("hidden", index !== shown));
}

/** @param {HTMLInputElement} slider */
function connectSlider(slider) {
  const section = /** @type {HTMLElement} */ (slider.closest("section"));
  const label = /** @type {HTMLOutputElement} */ (section.querySelector("output"));
  slider.addEventListener("input", () => {
    const step = slider.valueAsNumber - 1;
    for (const series of section.querySelectorAll("output, .map .pictures")) {
      showOnly(series.children, step);
    }
    slider.setAttribute("aria-valuetext", label.innerText);
  });
}

/**
 * Without scripts the page shows all its layers, one after the other.
 * @param {HTMLSelectElement} chooser
 */
function connectChooser(chooser) {
  const show = () => showOnly(document.querySelectorAll("article"), chooser.selectedIndex);
  chooser.addEventListener("change", show);
  chooser.parentElement?.removeAttribute("hidden");
  show();
}

/** @type {NodeListOf<HTMLInputElement>} */ (document.querySelectorAll("input[type=range]")).forEach(connectSlider);
document.querySelectorAll("select").forEach(connectChooser);
