import 'leaflet/dist/leaflet.css';
import 'uplot/dist/uPlot.min.css';
import './styles/theme.css';
import './styles/layout.css';
import './styles/controls.css';
import './styles/overview.css';
import './styles/map.css';
import './styles/station.css';
import './styles/inspector.css';
import { render } from 'preact';
import { App } from './app.tsx';

render(<App />, document.body);
