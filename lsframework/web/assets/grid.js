// Values to type over. Enter and the arrows go up and down, as in a spreadsheet.
export default {
  props: { noun: String, columns: Array, rows: Array, marked: Array },
  emits: ["correct"],
  template: `
    <p v-if="!rows.length" class="quiet">Nothing has that name.</p>
    <div v-else class="scroll"><table class="grid values">
      <thead><tr>
        <th>{{ noun }}</th><th v-for="column in columns" :title="column.help">{{ column.heading }}</th>
      </tr></thead>
      <tbody><tr v-for="[row, cells] in rows" :key="row">
        <th scope="row">{{ row }}</th>
        <td v-for="(column, at) in columns" :key="column.field + column.heading">
          <input :defaultValue.prop="cells[at] ?? ''" :placeholder="cells[at] === null ? 'by period' : ''"
              :aria-label="row + ', ' + column.heading" :class="{ corrected: isMarked(row, column) }"
              @focus="$event.target.select()" @keydown="step"
              @change="$emit('correct', { row, field: column.field, period: column.period, typed: $event.target.value })">
        </td>
      </tr></tbody>
    </table></div>`,
  updated() {
    this.restore(document.activeElement);
  },
  methods: {
    isMarked(row, { field, period }) {
      return this.marked.some((mark) => mark[0] === row && mark[1] === field && mark[2] === period);
    },
    restore(spared) {
      for (const input of this.$el.querySelectorAll("input")) {
        if (input !== spared && input.value !== input.defaultValue) input.value = input.defaultValue;
      }
    },
    step(event) {
      const side = { Enter: "next", ArrowDown: "next", ArrowUp: "previous" }[event.key];
      const cell = event.target.parentElement;
      if (event.key === "Escape") this.restore();
      if (!side) return;
      event.preventDefault();
      const other = cell.parentElement[`${side}ElementSibling`]?.children[cell.cellIndex].firstElementChild;
      other ? other.focus() : event.target.blur();
    },
  },
};
