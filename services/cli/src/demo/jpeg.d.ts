/** The bundle holds the file as Base64. */
declare module '*.jpg' {
  const base64: string;
  export default base64;
}
