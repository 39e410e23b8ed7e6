/** A reporter that ends with one plain line, for CI systems that read the count. */
export default class Tally {
  onTestRunEnd(modules) {
    const states = modules
      .flatMap((module) => [...module.children.allTests()])
      .map((one) => one.result().state);
    const count = (state) => states.filter((one) => one === state).length;
    console.log(
      `${count('passed')} passed, ${count('failed')} failed, ${count('skipped')} skipped`,
    );
  }
}
