// A table that shows its first rows, and all of them in print. Sentences go beneath their row.
const PAGE = 25, SENTENCES = ["why", "serves", "what happens"];

export default {
  props: { label: String, table: Object, nothing: String, action: String, marked: Array, whole: Boolean },
  emits: ["act"],
  data: () => ({ search: "", most: PAGE, printing: false }),
  template: `
    <p v-if="!table.rows.length" class="quiet">{{ nothing }}</p>
    <div v-else class="listing">
      <div v-if="table.rows.length > ${PAGE} && !whole" class="controls">
        <input type="search" v-model="search" placeholder="Filter" :aria-label="'Filter: ' + label">
      </div>
      <div class="scroll" tabindex="0" role="group" :aria-label="label"><table>
        <thead><tr>
          <th v-for="at in columns" :class="{ number: table.numbers[at] }">{{ table.headings[at] }}</th>
          <th v-if="action">decision</th>
        </tr></thead>
        <tbody v-for="{ cells, index } in shown" :key="index" :class="{ 'short-of': marked?.[index] }">
          <tr>
            <td v-for="at in columns" :class="{ number: table.numbers[at] }" :title="cells[at]"
                :data-heading="table.headings[at]">{{ cells[at] }}</td>
            <td v-if="action"><button type="button" @click="$emit('act', index)">{{ action }}</button></td>
          </tr>
          <tr v-if="detail(cells)" class="detail"><td :colspan="columns.length">{{ detail(cells) }}</td></tr>
        </tbody>
      </table></div>
      <button v-if="shown.length < found.length" type="button" @click="most *= 4">
        Show more of the {{ found.length.toLocaleString("en") }}
      </button>
    </div>`,
  computed: {
    columns() {
      return [...this.table.headings.keys()].filter((at) => !SENTENCES.includes(this.table.headings[at]));
    },
    found() {
      const wanted = this.search.toLowerCase();
      const rows = this.table.rows.map((cells, index) => ({ cells, index }));
      return wanted ? rows.filter(({ cells }) => cells.join(" ").toLowerCase().includes(wanted)) : rows;
    },
    shown() {
      return this.printing || this.whole ? this.found : this.found.slice(0, this.most);
    },
  },
  methods: {
    detail(cells) {
      const said = (heading, at) => (heading === "serves" ? `Serves: ${cells[at]}` : cells[at]);
      return this.table.headings
        .flatMap((heading, at) => (SENTENCES.includes(heading) && cells[at] ? [said(heading, at)] : []))
        .join(" ");
    },
    follow(event) {
      this.printing = event.type === "beforeprint";
    },
  },
  mounted() {
    for (const type of ["beforeprint", "afterprint"]) addEventListener(type, this.follow);
  },
  unmounted() {
    for (const type of ["beforeprint", "afterprint"]) removeEventListener(type, this.follow);
  },
};
