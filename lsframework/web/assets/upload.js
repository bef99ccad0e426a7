export default {
  props: { address: String, words: String, most: Number, refusal: String },
  data: () => ({ busy: false, over: false, error: "" }),
  template: `
    <div>
      <label class="drop" :class="{ over }" @dragover.prevent="over = true" @dragleave="over = false"
          @drop.prevent="send($event.dataTransfer.files)">
        <strong>{{ busy ? "Reading…" : words }}</strong>
        <span class="quiet">or click to choose them</span>
        <input ref="input" type="file" multiple :disabled="busy" @change="send($event.target.files)">
      </label>
      <p v-if="error" role="alert" class="unread">{{ error }}</p>
    </div>`,
  methods: {
    async send(chosen) {
      const files = [...chosen], body = new FormData();
      Object.assign(this, { busy: true, over: false, error: "" });
      try {
        if (files.reduce((sum, file) => sum + file.size, 0) > this.most) throw new Error(this.refusal);
        for (const file of files) body.append("files", file);
        const response = await fetch(this.address, { method: "POST", body }).catch(() => {
          throw new Error("The files could not be sent. Choose the files, not their folder.");
        });
        if (!response.ok) throw new Error(await response.text());
      } catch (error) {
        this.error = error.message;
      }
      this.busy = false;
      if (this.$refs.input) this.$refs.input.value = "";
    },
  },
};
