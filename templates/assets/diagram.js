// Path diagrams: boxes for observed variables, ellipses for latent ones.

// sizeNode gives a node the room for its whole name, on up to four lines.
function sizeNode(node, theme) {
  const text = wrap(node.name, 104, 4, theme, 12);
  const [width, height] = [textWidth(text, theme, 12), 13 * lineCount(text)];
  return { ...node, text, half: node.latent ? [Math.max(0.62 * width + 8, 35), 0.7 * height + 11] : [Math.max(width / 2 + 6, 16), height / 2 + 6.5] };
}

const diagramMargin = 80;

// diagramWidth is the least width at which no two nodes of a row touch, and the estimates have room. A narrower page
// scrolls. It is 0 for any other chart.
function diagramWidth(source, theme) {
  const nodes = source.series.find(series => series.renderItem === 'diagram')?.data.nodes?.map(node => sizeNode(node, theme));
  if (!nodes) return 0;
  const { min, max } = source.xAxis[0];
  const needs = nodes.flatMap(a => nodes.filter(b => b.x > a.x && Math.abs(b.y - a.y) < 0.1)
    .map(b => (max - min) * Math.max(a.half[0] + b.half[0] + (a.latent || b.latent ? 60 : 8), 52) / (b.x - a.x)));
  return Math.ceil(Math.min(4000, Math.max(320, ...needs) + 2 * diagramMargin));
}

function placeNodes(nodes, geometry) {
  return new Map(nodes.map(node => [node.name, { ...sizeNode(node, geometry.theme), at: [geometry.x(node.x), geometry.y(node.y)] }]));
}

// borderPoint is where a line from a node's centre towards a point leaves it.
function borderPoint({ at, half, latent }, towards) {
  const direction = [towards[0] - at[0], towards[1] - at[1]];
  const reach = direction.map((length, k) => Math.abs(length) / (half[k] + 2));
  const scale = (latent ? Math.hypot(...reach) : Math.max(...reach)) || 1;
  return at.map((start, k) => start + direction[k] / scale);
}

function arrowhead(tip, from, fill) {
  const angle = Math.atan2(tip[1] - from[1], tip[0] - from[0]);
  const barb = turn => [tip[0] - 8 * Math.cos(angle + turn), tip[1] - 8 * Math.sin(angle + turn)];
  return { type: 'polygon', shape: { points: [tip, barb(0.38), barb(-0.38)] }, style: { fill } };
}

// controlPoint shapes an edge's Bézier curve. It curves away from the middle where the edge is a
// covariance or would cross a node.
function controlPoint(edge, from, to, nodes, { left, top, width, height }) {
  const middle = from.at.map((start, k) => (start + to.at[k]) / 2);
  const length = Math.hypot(to.at[0] - from.at[0], to.at[1] - from.at[1]) || 1;
  const normal = [(from.at[1] - to.at[1]) / length, (to.at[0] - from.at[0]) / length];
  const blocked = [...nodes.values()].some(({ at, half }) => Math.hypot(at[0] - middle[0], at[1] - middle[1]) < length / 2 - 10
    && Math.abs((at[0] - middle[0]) * normal[0] + (at[1] - middle[1]) * normal[1]) < Math.hypot(half[0] * normal[0], half[1] * normal[1]) + 10);
  if (!edge.covariance && !blocked) return middle;
  const outward = Math.sign((middle[0] - left - width / 2) * normal[0] + (middle[1] - top - height / 2) * normal[1]) || 1;
  return middle.map((value, k) => value + outward * normal[k] * Math.min(44 + length / 3, edge.covariance ? 140 : 100));
}

function drawEdge(edge, nodes, geometry, written) {
  const [from, to] = [nodes.get(edge.from), nodes.get(edge.to)];
  if (!from || !to || from === to) return [];
  const control = controlPoint(edge, from, to, nodes, geometry.box);
  const [start, end] = [borderPoint(from, control), borderPoint(to, control)];
  const stroke = geometry.theme('--muted');
  const shapes = [
    {
      type: 'bezierCurve', shape: { x1: start[0], y1: start[1], x2: end[0], y2: end[1], cpx1: control[0], cpy1: control[1] },
      style: { fill: null, stroke, lineWidth: 1.1, lineDash: edge.fixed ? [4, 3] : null },
    },
    arrowhead(end, control, stroke),
  ];
  if (edge.covariance) shapes.push(arrowhead(start, control, stroke));
  if (edge.estimate === null) return shapes;
  const places = [0.52, 0.68, 0.36, 0.8, 0.24, 0.88, 0.14].map(t => start.map((value, k) => (1 - t) ** 2 * value + 2 * t * (1 - t) * control[k] + t * t * end[k]));
  const place = places.find(([x, y]) => written.every(other => Math.abs(other[0] - x) > 36 || Math.abs(other[1] - y) > 15)) ?? places[0];
  written.push(place);
  const text = writeNumber(edge.estimate, 3);
  const width = textWidth(text, geometry.theme) + 4;
  const clearing = { type: 'rect', z2: 1, shape: { x: place[0] - width / 2, y: place[1] - 7, width, height: 14 }, style: { fill: geometry.theme('--paper') } };
  return [...shapes, clearing, label(text, ...place, geometry)];
}

function drawNode({ text, latent, at: [x, y], half: [rx, ry] }, geometry) {
  const style = { fill: geometry.theme(latent ? '--panel' : '--paper'), stroke: geometry.theme(latent ? '--group-0' : '--ink'), lineWidth: latent ? 1.6 : 1 };
  return [
    latent ? { type: 'ellipse', shape: { cx: x, cy: y, rx, ry }, style } : { type: 'rect', shape: { x: x - rx, y: y - ry, width: 2 * rx, height: 2 * ry }, style },
    label(text, x, y, geometry, { fontSize: 12, lineHeight: 13 }),
  ];
}

function drawDiagram(diagram, geometry) {
  const nodes = placeNodes(diagram.nodes ?? [], geometry);
  const written = [];
  return [...(diagram.edges ?? []).flatMap(edge => drawEdge(edge, nodes, geometry, written)), ...[...nodes.values()].flatMap(node => drawNode(node, geometry))];
}
