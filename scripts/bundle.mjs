import { build } from 'esbuild';

/** The workspaces are not published, so they go into the bundle. Libraries stay outside it. */
const externalLibraries = {
  name: 'external-libraries',
  setup(bundler) {
    bundler.onResolve({ filter: /^[^./]/ }, ({ path, kind }) =>
      kind === 'entry-point' || path.startsWith('@thalweg/') ? null : { external: true },
    );
  },
};

/** Bundles programs, given as `{ name: source }`, into `outdir/name.js`. */
export function bundle(entryPoints, outdir) {
  return build({
    entryPoints,
    outdir,
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    charset: 'utf8',
    loader: { '.avsc': 'text', '.sql': 'text', '.jpg': 'base64' },
    plugins: [externalLibraries],
    logLevel: 'warning',
  });
}
