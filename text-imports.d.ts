/** `import text from './file.sql?raw'` gives the file's text, in the bundle and in tests. */
declare module '*?raw' {
  const text: string;
  export default text;
}
