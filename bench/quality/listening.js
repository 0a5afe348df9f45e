// A blind test in the manner of MUSHRA (ITU-R BS.1534), over the trials stored in the page.
"use strict";

const FADE_S = 0.01;

// Loops all versions of an item in step, so that a switch is only a cross-fade of their gains.
class Player {
  constructor(context, buffers) {
    this.context = context;
    this.sources = buffers.map((buffer) => new AudioBufferSourceNode(context, { buffer, loop: true }));
    this.gains = this.sources.map((source) => {
      const node = new GainNode(context, { gain: 0 });
      source.connect(node).connect(context.destination);
      return node.gain;
    });
    this.selected = null;
    this.free = context.currentTime; // when the last fade ends
    const start = context.currentTime + 0.05;
    for (const source of this.sources) source.start(start);
  }

  // Null selects silence.
  select(index, time = this.context.currentTime + FADE_S) {
    const start = Math.max(time, this.free);
    this.free = start + FADE_S;
    this.gains.forEach((gain, i) => {
      gain.setValueAtTime(Number(i === this.selected), start);
      gain.linearRampToValueAtTime(Number(i === index), this.free);
    });
    this.selected = index;
  }

  close() {
    this.select(null);
    for (const source of this.sources) source.stop(this.free);
  }
}

function shuffled(list) {
  return list
    .map((value) => ({ value, key: Math.random() }))
    .sort((a, b) => a.key - b.key)
    .map(({ value }) => value);
}

function decode(context, base64) {
  return context.decodeAudioData(Uint8Array.from(atob(base64), (c) => c.charCodeAt(0)).buffer);
}

function toCsv(rows) {
  const field = (value) => `"${String(value).replaceAll('"', '""')}"`;
  return rows.map((row) => row.map(field).join(",") + "\n").join("");
}

const byId = (id) => document.getElementById(id);

class ListeningTest {
  constructor(trials) {
    this.trials = shuffled(trials);
    this.done = 0;
    this.ratings = []; // [item, version, rating]
    this.context = null; // browsers allow sound only after a click
    byId("reference").onclick = () => this.play(0, byId("reference"));
    byId("stop").onclick = () => this.play(null, null);
    byId("next").onclick = () => this.next();
    document.onkeydown = (event) => {
      if (event.ctrlKey || event.metaKey || event.altKey || byId("test").hidden) return;
      const buttons = [byId("reference"), ...this.rows.map((row) => row.button)];
      buttons.find((button) => button.textContent[0] === event.key.toUpperCase())?.click();
    };
    this.show();
  }

  show() {
    this.trial = this.trials[this.done];
    this.versions = [...this.trial.children];
    this.player = null;
    byId("progress").textContent = `Item ${this.done + 1} of ${this.trials.length}`;
    byId("stimuli").replaceChildren();
    this.rows = shuffled([...this.versions.keys()]).map((index, place) => this.addRow(index, place));
    this.press(null);
    this.updateNext();
  }

  addRow(index, place) {
    const element = byId("stimulus").content.firstElementChild.cloneNode(true);
    const [button, slider, output] = element.children;
    const row = { index, button, rating: null };
    button.textContent = String.fromCharCode(65 + place);
    slider.setAttribute("aria-label", `Rating of ${button.textContent}`);
    button.onclick = () => {
      slider.disabled = false;
      this.play(index, button);
    };
    slider.oninput = slider.onclick = () => {
      row.rating = output.value = slider.valueAsNumber;
      this.updateNext();
    };
    byId("stimuli").append(element);
    return row;
  }

  updateNext() {
    byId("next").disabled = this.rows.some((row) => row.rating === null);
    byId("hint").textContent = byId("next").disabled ? "Play and rate every version to go on." : "";
  }

  press(pressed) {
    for (const button of [byId("reference"), ...this.rows.map((row) => row.button)]) {
      button.setAttribute("aria-pressed", button === pressed);
    }
  }

  async play(index, button) {
    this.press(button);
    this.context ??= new AudioContext({ sampleRate: 48000 });
    this.player ??= Promise.all(this.versions.map(({ value }) => decode(this.context, value))).then(
      (buffers) => new Player(this.context, buffers),
    );
    try {
      (await this.player).select(index);
    } catch (error) {
      byId("hint").textContent = `This browser cannot play the sound: ${error.message}`;
    }
  }

  next() {
    this.player.then((player) => player.close());
    for (const { index, rating } of this.rows) {
      this.ratings.push([this.trial.dataset.item, this.versions[index].dataset.name, rating]);
    }
    if (++this.done < this.trials.length) this.show();
    else this.finish();
  }

  finish() {
    for (const name of new Set(this.ratings.map(([, version]) => version).sort())) {
      const given = this.ratings.filter(([, version]) => version === name);
      const mean = given.reduce((sum, [, , rating]) => sum + rating, 0) / given.length;
      const row = byId("ratings").insertRow();
      row.insertCell().textContent = name;
      row.insertCell().textContent = mean.toFixed(0);
    }
    const csv = toCsv([["item", "version", "rating"], ...this.ratings]);
    byId("save").href = URL.createObjectURL(new Blob([csv], { type: "text/csv" }));
    byId("test").hidden = true;
    byId("finished").hidden = false;
  }
}

const listeningTest = new ListeningTest([...byId("trials").children]);
