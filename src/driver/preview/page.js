// @ts-check
// The browser's side of the preview.
//
// Each page is an empty box of the right size, and only those near the window hold a
// picture. A picture takes the old one's place when it is ready to be painted, so
// nothing flickers. Text from the document only ever becomes text nodes.

/**
 * Lengths are in PDF's points, and pages count from 1.
 * @typedef {{x: number, y: number, width: number, height: number}} Area
 * @typedef {{area: Area, address: string} | {area: Area, page: number, top: number}} Link
 * @typedef {{file: string, line: number, column: number, before: string, marked: string,
 *   after: string, label: string}} Place
 * @typedef {{isError: boolean, text: string, place: Place?, related: Place?,
 *   notes: string[], help: string[]}} Message
 * @typedef {{name: string?, edition: number, sizes: [number, number][],
 *   isBuilding: boolean, messages: Message[]}} State
 * @typedef {{edition: number, fingerprint: string, links: Link[]}} PageFacts
 * @typedef {{file: string, line: number, area: Area?, problem: string?}} Source
 * @typedef {{page: number, top: number}} Position
 */

const PIXELS_PER_POINT = 96 / 72;
const [LEAST_ZOOM, GREATEST_ZOOM, GREATEST_FITTED_ZOOM] = [0.1, 16, 1.5];
const ZOOM_STEP = 1.25;
const SIDE_MARGINS = 34;
/** In milliseconds. */
const [NOTICE_TIME, REST_TIME, RETRY_TIME] = [4000, 120, 1000];

/** @param {string} id */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
const view = byId("view");
const pageField = /** @type {HTMLInputElement} */ (byId("page"));

/** @type {State} */
let state = { name: null, edition: 0, sizes: [], isBuilding: true, messages: [] };
/** @type {Page[]} */
const pages = [];
/** @type {number?} What the user has chosen. Without it, pages fit the window. */
let chosenZoom = null;
let zoom = 1;
/** Meanwhile the pictures are only stretched. */
let isZooming = false;

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {(Node | string)[]} children
 */
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/**
 * @param {string} path
 * @param {"GET" | "POST"} method
 * @returns {Promise<any>}
 */
async function ask(path, method = "GET") {
  const response = await fetch(path, { method });
  if (!response.ok) throw new Error(response.statusText);
  return response.json();
}

/**
 * Gives a function that runs `action` once it has not been called for `time`.
 * @param {number} time
 * @param {() => void} action
 */
function afterRest(time, action) {
  let timer = 0;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(action, time);
  };
}

// Pages

class Page {
  /** @param {number} number */
  constructor(number) {
    this.number = number;
    this.links = element("div", "links");
    this.box = element("div", "page", this.links);
    this.box.onclick = (event) => this.showSource(event);

    /** @type {HTMLImageElement?} */
    this.picture = null;
    /** What the picture shows, and of which edition that is known to be true. */
    this.shown = { edition: 0, fingerprint: "", pixels: 0 };
    this.isLoading = false;
  }

  get size() {
    const [width, height] = state.sizes[this.number - 1] ?? [1, 1];
    return { width, height };
  }

  /** The width that gives the picture one pixel to each of the screen's. */
  get pixels() {
    return Math.round(this.size.width * zoom * PIXELS_PER_POINT * devicePixelRatio);
  }

  /** The same under a pinch, which the layout knows nothing of. */
  get wantedPixels() {
    return Math.round(this.pixels * (visualViewport?.scale ?? 1));
  }

  get isCurrent() {
    return this.shown.edition >= state.edition && this.shown.pixels === this.wantedPixels;
  }

  /** From the window, in window heights. */
  get distance() {
    const above = view.scrollTop - this.box.offsetTop - this.box.offsetHeight;
    const below = this.box.offsetTop - view.scrollTop - view.clientHeight;
    return Math.max(0, above, below) / view.clientHeight;
  }

  resize() {
    const height = Math.round((this.pixels * this.size.height) / this.size.width);
    this.box.style.width = `${this.pixels / devicePixelRatio}px`;
    this.box.style.height = `${height / devicePixelRatio}px`;
  }

  async load() {
    const pixels = this.wantedPixels;
    /** @type {PageFacts} */
    const { edition, fingerprint, links } = await ask(`page?page=${this.number}`);

    if (fingerprint !== this.shown.fingerprint || pixels !== this.shown.pixels) {
      const picture = new Image();
      picture.alt = `Page ${this.number}`;
      picture.draggable = false;
      picture.src = `picture?page=${this.number}&edition=${edition}&width=${pixels}`;
      await picture.decode();

      this.picture?.remove();
      this.box.prepend(picture);
      this.picture = picture;
    }

    this.shown = { edition, fingerprint, pixels };
    this.links.replaceChildren(...links.map((link) => this.anchorFor(link)));
  }

  unload() {
    this.picture?.remove();
    this.picture = null;
    this.shown = { edition: 0, fingerprint: "", pixels: 0 };
    this.links.replaceChildren();
  }

  /** @param {Link} link */
  anchorFor(link) {
    const anchor = element("a", "");
    this.cover(link.area, anchor);

    if ("address" in link) {
      Object.assign(anchor, { href: link.address, target: "_blank", rel: "noopener noreferrer" });
    } else {
      anchor.href = `#page=${link.page}`;
      anchor.onclick = (event) => {
        event.preventDefault();
        jumpTo({ page: link.page, top: link.top - 8 });
      };
    }
    return anchor;
  }

  /**
   * @param {Area} area
   * @param {HTMLElement} cover
   */
  cover(area, cover) {
    const { width, height } = this.size;
    cover.style.left = `${(100 * area.x) / width}%`;
    cover.style.top = `${(100 * area.y) / height}%`;
    cover.style.width = `${(100 * area.width) / width}%`;
    cover.style.height = `${(100 * area.height) / height}%`;
  }

  /** @param {Area} area */
  highlight(area) {
    document.querySelector(".highlight")?.remove();
    const highlight = element("div", "highlight");
    highlight.onanimationend = () => highlight.remove();
    this.cover(area, highlight);
    this.box.append(highlight);
  }

  /** @param {MouseEvent} event */
  async showSource(event) {
    // The second click of a pair would start the editor again.
    if (event.target instanceof HTMLAnchorElement || event.detail > 1) return;

    const frame = this.box.getBoundingClientRect();
    const x = ((event.clientX - frame.left) * this.size.width) / frame.width;
    const y = ((event.clientY - frame.top) * this.size.height) / frame.height;

    const source = await openSource(`source?page=${this.number}&x=${x}&y=${y}`);
    if (source?.area) this.highlight(source.area);
  }
}

/** Loads the pages in the window, then those near it, two at a time; drops far ones. */
function refresh() {
  const [first, last] = [-1, 2].map((windows) => pageAt(view.scrollTop + windows * view.clientHeight));
  if (!first || !last || isZooming) return;

  const due = pages.slice(first.number - 1, last.number).filter((page) => !page.isCurrent);
  due.sort((one, other) => one.distance - other.distance);

  for (const page of due.filter((page) => !page.isLoading)) {
    if (pages.filter((page) => page.isLoading).length >= 2) break;

    const edition = state.edition;
    page.isLoading = true;
    page.load()
      // A picture is refused when a newer edition has come, and then is due again at once.
      .catch(() => edition === state.edition && new Promise((end) => setTimeout(end, RETRY_TIME)))
      .finally(() => {
        page.isLoading = false;
        if (events?.readyState === EventSource.OPEN) refresh();
      });
  }

  for (const page of pages) {
    const isBeyond = page.number < first.number - 1 || page.number > last.number + 1;
    if (isBeyond && page.picture && !page.isLoading) page.unload();
  }
}

// Position and zoom

/**
 * The last page that starts above `offset`, or else the first.
 * @param {number} offset
 * @returns {Page | undefined}
 */
function pageAt(offset) {
  let [low, high] = [0, pages.length - 1];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (pages[middle].box.offsetTop <= offset) low = middle;
    else high = middle - 1;
  }
  return pages[low];
}

/**
 * What lies `depth` pixels below the window's top.
 * @returns {Position?}
 */
function position(depth = 0) {
  const offset = view.scrollTop + depth;
  const page = pageAt(offset);
  if (!page) return null;
  return { page: page.number, top: (offset - page.box.offsetTop) / (zoom * PIXELS_PER_POINT) };
}

/** @param {Position?} target */
function goTo(target, depth = 0) {
  const page = target && pages[Math.min(target.page, pages.length) - 1];
  if (page) view.scrollTop = page.box.offsetTop + target.top * zoom * PIXELS_PER_POINT - depth;
}

/**
 * So that the browser's Back button returns.
 * @param {Position} target
 */
function jumpTo(target) {
  history.replaceState(position(), "");
  history.pushState(target, "");
  goTo(target);
}

/** Gives the pages their number and sizes. What is at `x` and `y` in the window stays there. */
function layOut(x = view.clientWidth / 2, y = 0) {
  const kept = view.scrollTop + y > 0 ? position(y) : null;
  const across = (view.scrollLeft + x) / view.scrollWidth;

  for (const page of pages.splice(state.sizes.length)) page.box.remove();
  while (pages.length < state.sizes.length) {
    const page = new Page(pages.length + 1);
    pages.push(page);
    byId("pages").append(page.box);
  }

  const widest = state.sizes.reduce((most, [width]) => Math.max(most, width), 1);
  const fitted = (view.clientWidth - SIDE_MARGINS) / (widest * PIXELS_PER_POINT);
  zoom = chosenZoom ?? Math.max(LEAST_ZOOM, Math.min(fitted, GREATEST_FITTED_ZOOM));
  pages.forEach((page) => page.resize());

  goTo(kept, y);
  view.scrollLeft = across * view.scrollWidth - x;
  byId("zoom").textContent = `${Math.round(100 * zoom)}%`;
  byId("count").textContent = `of ${pages.length}`;
  showPageNumber();
}

function showPageNumber() {
  if (document.activeElement === pageField) return;
  const depth = Math.min(view.clientHeight, pages[0]?.box.offsetHeight ?? 0) / 3;
  pageField.value = String(position(depth)?.page ?? 0);
}

const endZooming = afterRest(REST_TIME, () => {
  isZooming = false;
  refresh();
});

/** @param {number?} chosen */
function zoomTo(chosen, x = view.clientWidth / 2, y = view.clientHeight / 2) {
  chosenZoom = chosen && Math.max(LEAST_ZOOM, Math.min(chosen, GREATEST_ZOOM));
  isZooming = true;
  layOut(x, y);
  endZooming();
}

// Between the page and the source

const endNotice = afterRest(NOTICE_TIME, () => (byId("notice").hidden = true));

/** @param {string} text */
function notify(text) {
  Object.assign(byId("notice"), { textContent: text, hidden: false });
  endNotice();
}

/**
 * @param {string} path
 * @returns {Promise<Source?>}
 */
async function openSource(path) {
  /** @type {Source?} */
  const source = await ask(path, "POST").catch(() => null);
  const problem = source?.problem ? ` (${source.problem})` : "";
  notify(source ? `${source.file}:${source.line}${problem}` : "No source is known for this place");
  return source;
}

const isFollowing = () => byId("follow").getAttribute("aria-pressed") === "true";

/** @param {boolean} isOn */
function setFollowing(isOn) {
  byId("follow").setAttribute("aria-pressed", String(isOn));
  // Unlike other storage, a cookie holds for the next preview too, on its other port.
  document.cookie = `rtex-follow=${Number(isOn)}; path=/; max-age=31536000; samesite=strict`;
}

async function goToEdit() {
  /** @type {{page: number, area: Area}?} */
  const edit = await ask("edit").catch(() => null);
  const page = edit && pages[edit.page - 1];
  if (!page) return;

  const depth = page.box.offsetTop + edit.area.y * zoom * PIXELS_PER_POINT - view.scrollTop;
  if (depth < 0 || depth > 0.9 * view.clientHeight) {
    goTo({ page: edit.page, top: edit.area.y }, view.clientHeight / 3);
  }
  page.highlight(edit.area);
}

// Messages

/**
 * Messages put commands between backticks.
 * @param {string} text
 */
function withCode(text) {
  const parts = text.split(/`([^`']+)`/);
  return parts.map((part, index) => (index % 2 ? element("code", "", part) : part));
}

/**
 * @param {Place?} place
 * @param {(() => void)?} open
 */
function showPlace(place, open) {
  if (!place) return [];
  const label = place.label && ` · ${place.label}`;
  const name = element(open ? "button" : "div", "place", `${place.file}:${place.line}:${place.column}${label}`);
  name.onclick = open;
  return [name, element("pre", "", place.before, element("mark", "", place.marked), place.after)];
}

/**
 * @param {Message} message
 * @param {number} index
 */
function showMessage(message, index) {
  const severity = message.isError ? "error" : "warning";
  /** @type {(kind: string) => (text: string) => HTMLElement} */
  const remark = (kind) => (text) => element("p", "", element("b", "", `${kind}: `), ...withCode(text));

  return element(
    "article",
    severity,
    element("h2", "", element("b", "", `${severity}: `), message.text),
    ...showPlace(message.place, () => openSource(`message?index=${index}`)),
    ...showPlace(message.related, null),
    ...message.notes.map(remark("note")),
    ...message.help.map(remark("help")),
  );
}

/** Errors show by themselves, and warnings when they are asked for. */
function showMessages() {
  const errors = state.messages.filter((message) => message.isError);
  const shown = errors.length ? errors : state.messages;
  const hadErrors = document.body.classList.contains("failed");

  const panel = byId("messages");
  panel.replaceChildren(...shown.map(showMessage));
  panel.hidden = !errors.length && (panel.hidden || hadErrors || !shown.length);
  document.body.classList.toggle("failed", errors.length > 0);

  const noun = (errors.length ? "error" : "warning") + (shown.length > 1 ? "s" : "");
  Object.assign(byId("problems"), { textContent: `${shown.length} ${noun}`, hidden: !shown.length });
}

// News from rtex

/** @param {State} news */
function update(news) {
  const old = state;
  state = news;
  document.body.classList.toggle("building", state.isBuilding);
  if (JSON.stringify(old.messages) !== JSON.stringify(state.messages)) showMessages();

  if (state.name) {
    document.title = byId("name").textContent = state.name;
    Object.assign(byId("download"), { download: state.name, hidden: false });
  }
  if (String(old.sizes) !== String(state.sizes)) layOut();

  if (!old.edition) goTo(history.state);
  else if (old.edition !== state.edition && isFollowing()) goToEdit();
  refresh();
}

/** @type {EventSource?} */
let events = null;

/** A hidden tab hangs up, since a browser makes only six connections to one server. */
function connect() {
  events?.close();
  if (document.hidden) return;

  /** @param {boolean} hasEnded */
  const showEnd = (hasEnded) => {
    document.body.classList.toggle("ended", hasEnded);
    byId("status").textContent = hasEnded ? "rtex has ended" : "";
  };
  events = new EventSource("events");
  events.onopen = () => showEnd(false);
  events.onerror = () => showEnd(true);
  events.onmessage = (event) => update(JSON.parse(event.data));
}

// Controls

const rememberPosition = afterRest(REST_TIME, () => history.replaceState(position(), ""));
view.onscroll = () => {
  refresh();
  showPageNumber();
  rememberPosition();
};
onpopstate = (event) => goTo(event.state);

onresize = () => zoomTo(chosenZoom, view.clientWidth / 2, 0);
visualViewport?.addEventListener("resize", endZooming);
view.addEventListener("wheel", (event) => {
  if (!event.ctrlKey) return;
  event.preventDefault();
  const factor = ZOOM_STEP ** Math.max(-1, Math.min(-event.deltaY / 25, 1));
  zoomTo(zoom * factor, event.clientX, event.clientY - view.offsetTop);
}, { passive: false });

byId("smaller").onclick = () => zoomTo(zoom / ZOOM_STEP);
byId("larger").onclick = () => zoomTo(zoom * ZOOM_STEP);
byId("zoom").onclick = () => zoomTo(null);
byId("follow").onclick = () => setFollowing(!isFollowing());
byId("problems").onclick = () => (byId("messages").hidden = !byId("messages").hidden);

pageField.onfocus = () => pageField.select();
pageField.onchange = () => {
  const page = parseInt(pageField.value);
  if (page > 0) jumpTo({ page, top: -6 });
  view.focus();
  showPageNumber();
};

/** @type {Record<string, string>} */
const BUTTON_OF_KEY = { "-": "smaller", "+": "larger", "=": "larger", 0: "zoom", f: "follow" };
onkeydown = (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || event.target === pageField) return;
  if (event.key === "Escape") byId("messages").hidden = true;
  else if (event.key in BUTTON_OF_KEY) byId(BUTTON_OF_KEY[event.key]).click();
};

if (document.cookie.includes("rtex-follow=1")) setFollowing(true);
document.onvisibilitychange = connect;
view.focus();
layOut();
connect();
