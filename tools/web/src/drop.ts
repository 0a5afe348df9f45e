// The script of site/drop.html.

import "./player/index.js";

function find<Name extends keyof HTMLElementTagNameMap>(name: Name): HTMLElementTagNameMap[Name] {
  return document.getElementsByTagName(name)[0];
}

const player = find("bearing-player");
const chooser = find("input");
let name = "";

function take(files: FileList | null | undefined): void {
  for (const file of Array.from(files ?? [])) {
    if (file.name.toLowerCase().endsWith(".head")) {
      const { currentTime } = player;
      player.setAttribute("head", URL.createObjectURL(file));
      player.currentTime = currentTime;
    } else {
      name = file.name;
      player.removeAttribute("label");
      player.load(file);
      player.hidden = false;
      find("div").hidden = true;
    }
  }
}

player.addEventListener("loadedmetadata", () => {
  if (!player.tags.has("TITLE")) player.setAttribute("label", name);
});
find("button").onclick = () => chooser.click();
chooser.onchange = () => take(chooser.files);
for (const type of ["dragover", "dragleave", "drop"] as const) {
  document.addEventListener(type, (event) => {
    event.preventDefault();
    document.body.classList.toggle("dropping", type === "dragover");
    if (type === "drop") take(event.dataTransfer?.files);
  });
}
