// Joins the parts of the map to the page.

{
  const root = document.querySelector(".map");
  const data = JSON.parse(root.querySelector("script").textContent);
  const drawing = new Drawing(root.querySelector(".canvas"), data);
  const [panel, plans, tiles] = [new Panel(root, drawing), root.querySelector(".plans"), root.querySelector(".tiles")];
  plans.onchange = () => panel.show(data.plans[plans.selectedIndex]);
  plans.onchange();
  if (data.rules) new Editor(root, panel);

  root.querySelector(".whole").onclick = () => drawing.showAll();
  if (tiles) {
    const failed = () => (root.querySelector(".hint").textContent = "The street map did not load: there is no network, or its server refused.");
    tiles.checked = false; // a browser may remember it from before
    tiles.onchange = () => drawing.showTiles(tiles.checked, failed);
  }
  drawing.map.on("click", (event) => panel.onUnit(drawing.unitAt(event)));
  drawing.map.on("mousemove", (event) => {
    const unit = event.originalEvent.buttons ? -1 : drawing.unitAt(event);
    showTip(event.originalEvent, unit < 0 ? null : panel.describe(unit).map((fact) => fact.join(": ")).join("\n"));
  });

  // Paper has another width than the window, and Leaflet learns of it too late. So the map takes that size first.
  for (const moment of ["beforeprint", "afterprint"])
    addEventListener(moment, () => {
      root.classList.toggle("printing", moment === "beforeprint");
      drawing.map.invalidateSize();
      drawing.showAll();
    });
}
