// A workbook takes a while to write, so the button says so, and shows why if it fails.
export default {
  props: { name: String, words: String },
  data: () => ({ busy: false, error: "" }),
  template: `
    <span class="download">
      <button type="button" :disabled="busy" @click="save">{{ busy ? "Writing…" : words }}</button>
      <span v-if="error" role="alert" class="red">{{ error }}</span>
    </span>`,
  methods: {
    async save() {
      Object.assign(this, { busy: true, error: "" });
      try {
        const response = await fetch(`/download/${this.name}`);
        if (!response.ok) throw new Error(await response.text());
        const href = URL.createObjectURL(await response.blob());
        Object.assign(document.createElement("a"), { href, download: this.name }).click();
      } catch (error) {
        this.error = error.message;
      }
      this.busy = false;
    },
  },
};
