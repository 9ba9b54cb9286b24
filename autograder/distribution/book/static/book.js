// A slider steps through pictures that are drawn already. Without scripts, its figure is a still.
for (const slider of document.querySelectorAll(".slider")) {
  const frames = JSON.parse(slider.dataset.frames);
  const [range, readout] = slider.querySelectorAll("input, output");
  const picture = slider.parentNode.querySelector("img");
  const show = () => {
    const frame = frames[range.value];
    picture.src = frame.address;
    readout.value = range.ariaValueText = frame.label;
    for (const near of frames.slice(Math.max(0, range.value - 2), +range.value + 3)) new Image().src = near.address;
  };
  range.addEventListener("input", show);
  for (const button of slider.querySelectorAll("button")) {
    button.addEventListener("click", () => {
      range.value = (+range.value + +button.value + frames.length) % frames.length;
      show();
    });
  }
  slider.hidden = false;
}

// On a phone, the contents would stay open over the section that was chosen.
addEventListener("hashchange", () => document.querySelector("dialog[open]")?.close());

// Paper is light, and cannot be unfolded: the text's own folds print open. Hints, solutions and code print as they stand.
addEventListener("beforeprint", () => {
  const folds = document.querySelectorAll("article details:not([class], [open])");
  const settings = document.documentElement.dataset;
  const set = (theme, open) => {
    settings.theme = theme;
    for (const fold of folds) fold.open = open;
  };
  addEventListener("afterprint", set.bind(null, settings.theme, false), { once: true });
  set("light", true);
});
