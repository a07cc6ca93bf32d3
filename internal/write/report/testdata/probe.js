// Appended to a report by browser_test.go. It uses the controls, and notes what is visible before and after.
{
  const errors = [];
  addEventListener("error", (event) => errors.push(event.message));
  const visible = (selector) => [...document.querySelectorAll(selector)].filter((element) => element.checkVisibility());
  const use = (control, event, change) => {
    Object.assign(control, change).dispatchEvent(new Event(event));
  };
  const sight = () => ({
    Title: document.title,
    Heading: document.querySelector("h1").textContent,
    Time: visible("output span").map((label) => label.textContent).join(),
    Layers: visible(".maps h2").map((heading) => heading.textContent),
    Pictures: visible(".map .pictures img").map((picture) => [...picture.parentElement.children].indexOf(picture)),
    Stations: visible(".map svg").filter((map) => getComputedStyle(map.querySelector(".station")).display !== "none").length,
    BrokenPictures: [...document.images].filter((picture) => picture.naturalWidth === 0).length,
    Overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
    Injected: document.querySelectorAll(".injected").length,
    Errors: errors,
  });
  addEventListener("load", () => {
    const before = sight();
    const [chooser] = visible("select");
    use(chooser, "change", { selectedIndex: chooser.length - 1 });
    const [slider] = visible("input[type=range]");
    use(slider, "input", { value: slider.max });
    visible("input[type=checkbox]")[0].click();
    document.body.dataset.sights = JSON.stringify([before, sight()]);
  });
}
