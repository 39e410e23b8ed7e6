// Imports point down: cli, then the other services, then packages, then schemas.
const rule = (name, from, to) => ({ name, severity: 'error', from, to });
const notTests = '\\.(test|fixture)\\.ts$|\\.cjs$';

module.exports = {
  forbidden: [
    rule(
      'no-service-imports-a-service',
      { path: '^services/(?!cli/)([^/]+)/' },
      { path: '^services/', pathNot: '^services/$1/' },
    ),
    rule('packages-import-no-service', { path: '^packages/' }, { path: '^services/' }),
    rule(
      'schemas-import-nothing-of-ours',
      { path: '^schemas/' },
      { path: '^(packages|services)/' },
    ),
    rule(
      'only-through-the-index',
      { path: '^((?:packages|services)/[^/]+)/' },
      {
        path: '^(schemas|(packages|services)/[^/]+)/src/',
        pathNot: ['^$1/', '^(schemas|(packages|services)/[^/]+)/src/index\\.ts$'],
      },
    ),
    rule(
      'codecs-know-no-platform',
      { path: '^packages/(protocols|formats)/' },
      { path: '^packages/', pathNot: '^packages/(protocols|formats)/' },
    ),
    rule(
      'codecs-touch-no-socket-or-file',
      { path: '^packages/(protocols|formats)/' },
      { dependencyTypes: ['core'], path: '^(net|dgram|tls|https?|http2|fs|child_process)(/|$)' },
    ),
    rule(
      'kafkajs-stays-in-one-place',
      { pathNot: '^packages/stream/src/kafka/' },
      { path: 'node_modules/kafkajs/' },
    ),
    rule('every-import-resolves', {}, { couldNotResolve: true, pathNot: '\\?raw$' }),
  ],
  options: {
    parser: 'swc',
    exclude: notTests,
    doNotFollow: 'node_modules',
    enhancedResolveOptions: {
      exportsFields: ['exports'],
      conditionNames: ['import', 'require', 'node', 'default'],
    },
  },
};
