export default {
  props: { name: String, options: Array },
  template: `<datalist :id="name"><option v-for="option in options" :value="option"></option></datalist>`,
};
