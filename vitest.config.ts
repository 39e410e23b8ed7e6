import { defineConfig } from 'vitest/config';

const MINUTE = 60_000;

export default defineConfig({
  test: {
    // Neither UTC nor China's zone, so that code which leans on the host's zone fails.
    env: { TZ: 'America/St_Johns' },
    // Timeouts only end a test that hangs. No test asserts on time.
    testTimeout: 3 * MINUTE,
    hookTimeout: 10 * MINUTE,
    projects: [
      {
        extends: true,
        test: { name: 'unit', include: ['{schemas,packages/*,services/*}/src/**/*.test.ts'] },
      },
      {
        extends: true,
        test: {
          name: 'system',
          include: ['test/**/*.test.ts'],
          globalSetup: 'test/support/build.ts',
          setupFiles: 'test/support/setup.ts',
        },
      },
    ],
    maxWorkers: 2,
  },
});
