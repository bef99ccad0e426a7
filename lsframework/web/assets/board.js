// Draws only the lanes and periods that are in view, which it fetches as they are scrolled to.
const LANE = 46, HEAD = 30, LABEL = 140, NARROWEST = 118, SPARE_LANES = 10, SPARE_PERIODS = 2;
const COMMANDS = { "+": "larger", "=": "larger", "-": "smaller", p: "pin", Delete: "drop", Backspace: "drop" };
const WITH_SHIFT = { ArrowLeft: "earlier", ArrowRight: "later", ArrowUp: "sooner", ArrowDown: "afterwards" };
const ARROWS = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] };

export default {
  props: { plan: String, search: { default: "" }, itemwise: Boolean, chosen: Object },
  emits: ["choose", "add", "drag", "press"],
  data: () => ({ view: null, room: 0, topLane: 0, dragged: null, target: null }),
  template: `
    <div class="lanes" tabindex="0" role="group" aria-label="Lots by period" :data-plan="view?.plan"
        :style="{ '--period': width + 'px' }" @scroll.passive="load" @keydown="press"
        @dragover="hover" @drop.prevent="drop" @dragend="dragged = target = null">
      <p v-if="view && !view.lane_count" class="quiet">No item or resource has that name.</p>
      <div v-else-if="view" class="sheet"
          :style="{ width: x(view.labels.length + 1) + 'px', height: y(view.lane_count) + 'px' }">
        <div class="periods"><b></b><span v-for="label in view.labels" :title="label">{{ label }}</span></div>
        <div v-if="target" class="target" :style="{ left: x(target) + 'px' }"></div>
        <div v-for="lane in view.lanes" :key="lane.index" class="lane" :class="'of-' + lane.kind"
            :style="{ top: y(lane.index) + 'px' }" @dblclick.self="add(lane, $event)">
          <b :title="lane.name">
            <button v-if="lane.kind === 'item'" type="button" class="plain" tabindex="-1"
                @click="$emit('choose', { item: lane.name, period: lane.cells[0]?.period ?? 1 })">{{ lane.name }}</button>
            <span v-else-if="lane.kind !== 'run' || lane.index === topLane">{{ lane.name }}</span>
          </b>
          <template v-for="cell in lane.cells" :key="cell.period">
            <div v-if="lane.kind === 'load'" class="load" :class="cell.state" :title="cell.state" :style="{ left: x(cell.period) + 'px' }">
              <span>{{ cell.text }}</span><small>{{ cell.remark }}</small>
              <div class="gauge"><i :style="{ width: 100 * cell.share + '%' }"></i></div>
            </div>
            <button v-else type="button" class="lot" tabindex="-1" :draggable="cell.movable"
                :class="{ firm: !cell.movable, pinned: cell.pinned, broken: cell.broken, changeover: cell.changeover, kin: cell.item === chosen?.item }"
                :style="{ left: x(cell.period) + 'px' }" :aria-pressed="isChosen(cell)"
                :data-lane="lane.index" :data-period="cell.period" :data-item="cell.item"
                :aria-label="describe(cell)" :title="describe(cell)"
                @click="choose(cell)" @dragstart="lift(cell, $event)">
              <strong>{{ cell.item }}</strong><span>{{ cell.text }}</span>
            </button>
          </template>
        </div>
      </div>
    </div>`,
  computed: {
    width() {
      return Math.max(NARROWEST, Math.floor((this.room - LABEL) / (this.view?.labels.length ?? Infinity)));
    },
  },
  watch: {
    plan: "load",
    search: "restart",
    itemwise: "restart",
  },
  mounted() {
    this.observer = new ResizeObserver(() => {
      this.room = this.$el.clientWidth;
      this.load();
    });
    this.observer.observe(this.$el);
  },
  unmounted() {
    this.observer.disconnect();
  },
  methods: {
    x(period) {
      return LABEL + (period - 1) * this.width;
    },
    y: (lane) => HEAD + lane * LANE,
    periodAt(event) {
      const along = event.clientX - this.$el.getBoundingClientRect().left + this.$el.scrollLeft - LABEL;
      return Math.min(Math.max(1, Math.floor(along / this.width) + 1), this.view.labels.length);
    },
    isChosen(cell) {
      return cell.item === this.chosen?.item && cell.period === this.chosen.period;
    },
    describe(cell) {
      const flags = [cell.setup, cell.firm && "firm", cell.pinned && "pinned", cell.broken && "breaks a rule"];
      return [cell.item, cell.text, this.view.labels[cell.period - 1], ...flags].filter(Boolean).join(", ");
    },
    restart() {
      this.$el.scrollTop = 0;
      this.load();
    },
    async fetched(more = {}) {
      const { scrollTop, scrollLeft, clientHeight, clientWidth } = this.$el;
      const query = new URLSearchParams({
        top: Math.max(0, Math.floor(scrollTop / LANE) - SPARE_LANES),
        bottom: Math.ceil((scrollTop + clientHeight) / LANE) + SPARE_LANES,
        left: Math.max(0, Math.floor(scrollLeft / this.width) - SPARE_PERIODS),
        right: Math.ceil((scrollLeft + clientWidth) / this.width) + SPARE_PERIODS,
        search: this.search, by_item: this.itemwise, ...more,
      });
      const response = await fetch(`/board/view?${query}`).catch(() => null);
      return response?.ok ? response.json() : null;
    },
    // One request is under way at a time, and the last one is always for the latest place.
    async load() {
      this.topLane = Math.ceil(this.$el.scrollTop / LANE);
      this.stale = true;
      if (this.loading) return;
      this.loading = true;
      while (this.stale) {
        this.stale = false;
        const plan = this.plan, view = await this.fetched();
        const hadFocus = this.$el.contains(document.activeElement), isNew = plan !== this.view?.plan;
        if (view) this.view = Object.freeze({ ...view, plan });
        await this.$nextTick();
        const lost = hadFocus && !this.$el.contains(document.activeElement);
        if (hadFocus && isNew && this.chosen) await this.reveal(this.chosen.item, this.chosen.period);
        else if (lost) this.$el.focus({ preventScroll: true });
      }
      this.loading = false;
    },
    async reveal(name, period) {
      const lot = () => [...this.$el.querySelectorAll(".lot")].find(
        ({ dataset }) => dataset.item === name && +dataset.period === period);
      if (lot()) return lot().focus();
      this.$el.focus({ preventScroll: true });
      const lane = (await this.fetched({ find: name, period }))?.found;
      if (lane != null) this.$el.scrollTo(this.x(period) - LABEL - this.width, (lane - 1) * LANE);
    },
    choose({ item, period }) {
      this.$emit("choose", { item, period });
    },
    add(lane, event) {
      this.$emit("add", { item: lane.kind === "item" ? lane.name : "", period: this.periodAt(event) });
    },
    lift(cell, event) {
      event.dataTransfer.setData("text/plain", cell.item);
      this.dragged = cell;
    },
    hover(event) {
      if (!this.dragged) return;
      event.preventDefault();
      this.target = this.periodAt(event);
    },
    drop(event) {
      const { item, period } = this.dragged ?? {}, to = this.periodAt(event);
      if (item !== undefined && to !== period) this.$emit("drag", { item, period, to });
      this.dragged = this.target = null;
    },
    press(event) {
      if (event.ctrlKey || event.metaKey || event.altKey) return;
      const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
      const command = (event.shiftKey && WITH_SHIFT[key]) || COMMANDS[key];
      if (command) this.$emit("press", command);
      else if (ARROWS[key]) this.walk(...ARROWS[key]);
      else if (key === "n") this.$emit("add", { item: "", period: this.chosen?.period ?? 1 });
      else if (key === "Enter") document.getElementById("lot-quantity")?.select();
      else return;
      event.preventDefault();
    },
    // To the nearest lot in a direction, or on by a lane or a period where none is in view.
    walk(down, right) {
      const lots = [...this.$el.querySelectorAll(".lot")];
      const from = lots.find((lot) => lot === document.activeElement) ?? lots.find((lot) => lot.ariaPressed === "true");
      const distance = ({ dataset }) => {
        if (!from) return dataset.lane < this.topLane ? Infinity : +dataset.lane + +dataset.period / 100;
        const lanes = dataset.lane - from.dataset.lane, periods = dataset.period - from.dataset.period;
        const ahead = down * lanes + right * periods;
        return ahead > 0 ? ahead + 3 * Math.abs(down ? periods : lanes) : Infinity;
      };
      const [next] = lots.filter((lot) => distance(lot) < Infinity).sort((a, b) => distance(a) - distance(b));
      if (!next) return this.$el.scrollBy(right * this.width, down * LANE);
      next.focus();
      next.click();
    },
  },
};
