import { expect, test } from 'vitest';
import { matchFilter, matchRoute, routeFor } from './routes.ts';

test.each([
  ['$dp', '$dp', {}],
  ['$dp', '$dp/7', undefined],
  ['$dr/{station}/#', '$dr/7', { address: '7' }],
  ['$dr/{station}/#', '$dr/7/a/b', { address: '7' }],
  ['$dr/{station}/#', '$dr', undefined],
  ['+/{station}/+', '/01/7/32', { address: '7' }],
  ['+/{station}/+', '01/7', undefined],
  ['#', '/', {}],
])('the template %s and the route %s', (template, route, expected) => {
  expect(matchRoute([template], route)).toEqual(expected);
});

test.each([
  ['$creq/7/cmd', '7'],
  ['$creq/7/#', '7'],
  ['+/7/+', '7'],
  ['$creq/+/cmd', '+'],
  ['$creq/#', '+'],
  ['#', '+'],
  ['$dp', undefined],
  ['$creq', undefined],
  ['$SYS/7/#', undefined],
])('the filter %s is for station %s', (filter, expected) => {
  expect(matchFilter(['$creq/{station}/#'], filter)).toBe(expected);
});

test('an address stays text in a route', () => {
  expect(routeFor('a/{station}', '$&')).toBe('a/$&');
});
