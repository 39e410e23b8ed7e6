// Leaflet takes a string as HTML. So every text that it gets here is an element.
import L from 'leaflet';
import type { Query } from '../api.ts';
import { countText } from '../format.ts';
import { STATES, stateLabel } from '../labels.ts';
import { t } from '../preferences.ts';
import { stationHref } from '../route.ts';
import type { State, StationId } from '../shapes.ts';

export interface Place extends StationId {
  stations: number;
  name: string;
  is_meter: boolean;
  state: State;
  longitude: number;
  latitude: number;
}

export interface Backdrop {
  tiles: string | null;
  attribution: string;
  overlay: GeoJSON.GeoJsonObject | null;
}

const GRID_DEGREES = [0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.25, 0.5, 1, 2, 5, 10, 30];
const LABEL_SIDES = ['right', 'left', 'above', 'below'];
const MAX_LABELS = 60;

function element(tag: string, className: string, text = ''): HTMLElement {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

export class MapView {
  hasView = false;
  private readonly map: L.Map;
  private readonly grid = L.layerGroup();
  private readonly marks = L.layerGroup();
  private readonly resizes: ResizeObserver;
  private drawn = '';

  constructor(
    private readonly container: HTMLElement,
    onMove: (window: Query) => void,
  ) {
    this.map = L.map(container, {
      attributionControl: false,
      zoomControl: false,
      zoomAnimation: false,
      zoomSnap: 0.1,
      minZoom: 2,
      maxZoom: 18,
      layers: [this.grid, this.marks],
    });
    L.control
      .zoom({
        position: 'topright',
        zoomInTitle: t('Zoom in', '放大'),
        zoomOutTitle: t('Zoom out', '缩小'),
      })
      .addTo(this.map);
    L.control.scale({ imperial: false, position: 'bottomright' }).addTo(this.map);

    this.map.on('moveend', () => {
      this.drawGrid();
      this.placeLabels();
      const bounds = this.map.getBounds().pad(0.1);
      onMove({
        west: Math.max(bounds.getWest(), -180),
        south: bounds.getSouth(),
        east: Math.min(bounds.getEast(), 180),
        north: bounds.getNorth(),
      });
    });
    this.resizes = new ResizeObserver(() => this.map.invalidateSize());
    this.resizes.observe(container);
  }

  close(): void {
    this.resizes.disconnect();
    this.map.remove();
  }

  drawBackdrop({ tiles, attribution, overlay }: Backdrop): void {
    if (tiles) L.tileLayer(tiles).addTo(this.map);
    if (attribution) {
      const credit = element('span', '', attribution).outerHTML;
      L.control.attribution({ prefix: false }).addAttribution(credit).addTo(this.map);
    }
    if (!overlay) return;

    L.geoJSON(overlay, {
      interactive: false,
      filter: ({ geometry }) => /Polygon|LineString/.test(geometry?.type),
      style: (feature) => ({
        className: feature?.geometry.type.endsWith('Polygon') ? 'land' : 'stream',
        weight: Number(feature?.properties?.['stroke-width']) || 1.5,
      }),
    }).addTo(this.map);
  }

  drawPlaces(places: readonly Place[]): void {
    if (!this.hasView && places.length > 0) {
      const bounds = L.latLngBounds(places.map(({ latitude, longitude }) => [latitude, longitude]));
      this.map.fitBounds(bounds, { padding: [56, 48], maxZoom: 13 });
      this.hasView = true;
    }
    // Marks that have not changed keep the focus, and the pointer.
    if (this.drawn === JSON.stringify(places)) return;
    this.drawn = JSON.stringify(places);

    const gravity = ({ state }: Place): number => STATES.length - STATES.indexOf(state);
    this.marks.clearLayers();
    for (const place of places.toSorted((a, b) => gravity(b) - gravity(a))) {
      const icon = L.divIcon({ html: this.markOf(place), className: 'place', iconSize: [0, 0] });
      const options = { icon, keyboard: false, zIndexOffset: 1000 * gravity(place) };
      L.marker([place.latitude, place.longitude], options).addTo(this.marks);
    }
    this.placeLabels();
  }

  private markOf(place: Place): HTMLElement {
    const { stations, state, name, station, is_meter, latitude, longitude } = place;
    if (stations > 1) {
      const cluster = element('button', `cluster ${state}`, countText(stations));
      cluster.onclick = () => this.map.setView([latitude, longitude], this.map.getZoom() + 2);
      return cluster;
    }

    const link = element('a', `mark ${state} ${is_meter ? 'meter' : ''}`) as HTMLAnchorElement;
    link.href = stationHref(place);
    link.title = `${name || station}: ${stateLabel(state)}`;
    link.append(element('i', `dot ${state}`));
    if (!is_meter || state !== 'online') link.append(element('span', 'label', name || station));
    return link;
  }

  /** Each name takes the first side of its mark that is free, the gravest stations first. */
  private placeLabels(): void {
    const frame = this.container.getBoundingClientRect();
    const taken = [...this.container.querySelectorAll('.dot, .cluster, .leaflet-control')].map(
      (one) => one.getBoundingClientRect(),
    );
    const isFree = (box: DOMRect): boolean =>
      box.left > frame.left &&
      box.right < frame.right &&
      taken.every(
        (other) =>
          box.left >= other.right ||
          box.right <= other.left ||
          box.top >= other.bottom ||
          box.bottom <= other.top,
      );

    this.container.querySelectorAll<HTMLElement>('.label').forEach((label, rank) => {
      for (const side of rank < MAX_LABELS ? LABEL_SIDES : []) {
        label.dataset.side = side;
        const box = label.getBoundingClientRect();
        if (!isFree(box)) continue;
        taken.push(box);
        return;
      }
      delete label.dataset.side;
    });
  }

  /** Meridians and parallels, so that a map with no tiles still says where it is. */
  private drawGrid(): void {
    const bounds = this.map.getBounds();
    const [west, east] = [bounds.getWest(), bounds.getEast()];
    const [south, north] = [bounds.getSouth(), bounds.getNorth()];
    const step = GRID_DEGREES.find((one) => (east - west) / one <= 7) ?? 60;

    const draw = (from: L.LatLngTuple, to: L.LatLngTuple, degrees: number, sides: string): void => {
      const text = `${Number(Math.abs(degrees).toFixed(3))}°${sides[degrees < 0 ? 1 : 0]}`;
      const icon = L.divIcon({
        html: element('span', '', text),
        className: 'degrees',
        iconSize: [0, 0],
      });
      L.polyline([from, to], { className: 'grid', weight: 1, interactive: false }).addTo(this.grid);
      L.marker(from, { icon, interactive: false, keyboard: false }).addTo(this.grid);
    };

    this.grid.clearLayers();
    for (let at = Math.ceil(west / step) * step; at < east; at += step)
      draw([north, at], [south, at], at, 'EW');
    for (let at = Math.ceil(south / step) * step; at < north; at += step)
      draw([at, west], [at, east], at, 'NS');
  }
}
