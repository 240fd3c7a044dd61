// Draws the data that maps/web.py sends. Every string in it is already escaped.
var ugs = { map: null, marks: [], names: [], ranks: [] };

var UgsDiamond = L.CircleMarker.extend({
  _updatePath: function () {
    var p = this._point, r = this._radius;
    this._renderer._setPath(this, "M" + p.x + " " + (p.y - r) + "l" + r + " " + r + "l" + -r + " " + r + "l" + -r + " " + -r + "z");
  },
});

function ugsStart(map, options) {
  Object.assign(ugs, { map: map, wholeCity: options.bounds, tiles: options.tiles });
  L.control.scale({ imperial: false, position: "bottomleft" }).addTo(map);
  map.attributionControl.setPrefix("Leaflet");
  [["boroughs", 240], ["blocks", 250], ["backdrop", 300], ["borders", 310], ["outlines", 380], ["ranks", 450], ["names", 460]].forEach(function (pane) {
    map.createPane(pane[0]).style.zIndex = pane[1];
  });
  ["blocks", "backdrop", "borders", "names", "ranks"].forEach(function (pane) { map.getPane(pane).style.pointerEvents = "none"; });
  map.getContainer().setAttribute("role", "application");
  map.getContainer().setAttribute("aria-label", options.words.map);
  ["in", "out"].forEach(function (way) {
    var button = map.getContainer().querySelector(".leaflet-control-zoom-" + way);
    button.title = button.ariaLabel = options.words[way];
  });
  map.attributionControl.addAttribution(options.words.credit);
  ugsDrawBackdrop(map);
  map.on("zoomend", ugsResize);
  // streamlit-folium starts its count of clicks at None in Python and at 0 here, and reports that as a change.
  // The rerun that follows names this page, and would bring back a planner who has just left it.
  if (window.__GLOBAL_DATA__) window.__GLOBAL_DATA__.last_object_clicked_count = null;

  // The view lives on the parent page, which outlasts this frame and is shared with linked maps.
  var shared = { maps: [] };
  if (options.link) {
    var views = (window.parent.ugsViews = window.parent.ugsViews || {});
    var key = options.link + options.bounds;
    shared = views[key] = views[key] || shared;
  }
  ugs.shared = shared;
  if (options.link) {
    window.frameElement.title = options.words.map;
    window.parent.addEventListener("ugs-list-points", ugsRing);
    window.addEventListener("pagehide", function () { window.parent.removeEventListener("ugs-list-points", ugsRing); });
  }
  ugs.show = function () {
    if (!map.getSize().x) return;
    ugs.following = true;
    if (shared.view) map.setView(shared.view.centre, shared.view.zoom, { animate: false });
    else ugsFit(ugs.wholeCity);
    ugs.following = false;
  };
  shared.maps.push(ugs);
  window.addEventListener("pagehide", function () { shared.maps.splice(shared.maps.indexOf(ugs), 1); });
  map.on("move", function () {
    if (ugs.following) return;
    shared.view = { centre: [map.getCenter().lat, map.getCenter().lng], zoom: map.getZoom() };
    shared.maps.forEach(function (other) { if (other !== ugs) other.show(); });
  });
  L.DomEvent.off(window, "resize", map._onResize, map);
  new ResizeObserver(function () {
    ugs.following = true;
    map.invalidateSize({ animate: false });
    ugs.show();
    ugs.following = false;
  }).observe(map.getContainer());
  ugs.show();
}

function ugsFit(bounds) {
  ugs.map.fitBounds(bounds, { padding: [8, 8], animate: false });
}

function ugsShape(shape, style) {
  var lines = /LineString/.test(shape.type), depth = (lines ? 0 : 1) + /Multi/.test(shape.type);
  var corners = L.GeoJSON.coordsToLatLngs(shape.coordinates || [], depth);
  return lines ? L.polyline(corners, style) : L.polygon(corners, style);
}

function ugsLabel(place, className, html) {
  var icon = L.divIcon({ className: className, html: "<div>" + html + "</div>", iconSize: [0, 0] });
  return L.marker(place, { icon: icon, pane: className === "ugs-rank" ? "ranks" : "names", interactive: false, keyboard: false });
}

// streamlit-folium reports a clicked layer's feature.
function ugsClickable(layer, properties) {
  layer.feature = { type: "Feature", properties: properties };
  return layer;
}

function ugsDrawBackdrop(map) {
  var colours = ugsBackdrop.colours;
  function draw(shapes, style) {
    shapes.forEach(function (shape) { ugsShape(shape, Object.assign({ interactive: false }, style)).addTo(map); });
  }
  draw(ugsBackdrop.water, { pane: "backdrop", className: "ugs-water", stroke: false, fillColor: colours.water, fillOpacity: 1 });
  draw(ugsBackdrop.streets, { pane: "backdrop", className: "ugs-street", color: colours.street, weight: 0.9 });
  draw(ugsBackdrop.boroughs, { pane: "borders", color: "#6b7a76", weight: 0.9, fill: false });
  ugsBackdrop.parks.forEach(function (park) {
    var shape = park[2], style = { pane: "outlines", className: "ugs-outline", color: colours.edge, fillColor: colours.park, fillOpacity: 0.9 };
    style.weight = /LineString/.test(shape.type) ? 3 : 0.4;
    var drawn = shape.type === "Point" ? L.circle([shape.coordinates[1], shape.coordinates[0]], Object.assign(style, { radius: park[3] })) : ugsShape(shape, style);
    drawn.on("click", function (event) { event.layer = drawn; });  // as a layer in a group would have it
    ugsClickable(drawn, { site: park[0] }).bindTooltip(park[1], { sticky: true }).addTo(map);
  });
  ugs.names = ugsBackdrop.names.map(function (name) { return ugsLabel(name.slice(0, 2), "ugs-name", name[2]).addTo(map); });
}

function ugsResize() {
  var growth = Math.min(Math.max(Math.pow(1.45, ugs.map.getZoom() - 11), 0.75), 2.2);
  if (ugs.marks.length < 60) growth = Math.max(growth, 1.5);
  ugs.marks.forEach(function (mark) { mark.setRadius(mark.options.size * growth); });
  ugsPlaceLabels();
}

// Names lie above all marks, and step aside from ranks if they can. Ranks then step aside from names and each other.
function ugsPlaceLabels() {
  function measured(markers) {
    var labels = markers.filter(function (marker) { return marker.getElement(); }).map(function (marker) { return marker.getElement().firstChild; });
    labels.forEach(function (label) { label.style.translate = ""; });
    return labels.map(function (label) { return { label: label, box: label.getBoundingClientRect() }; });
  }
  function moved(box, shift) {
    return { left: box.left + shift[0], right: box.right + shift[0], top: box.top + shift[1], bottom: box.bottom + shift[1] };
  }
  function isFree(box, others) {
    return !others.some(function (other) { return box.left < other.right && box.right > other.left && box.top < other.bottom && box.bottom > other.top; });
  }
  function firstFree(item, shifts, others) {
    return shifts.find(function (shift) { return isFree(moved(item.box, shift), others); });
  }
  function put(item, shift, taken) {
    item.label.style.translate = shift[0] + "px " + shift[1] + "px";
    taken.push(moved(item.box, shift));
  }

  var names = measured(ugs.names), ranks = measured(ugs.ranks), taken = [];
  var rankBoxes = ranks.map(function (rank) { return rank.box; });
  names.forEach(function (name) {
    // One that would cover a more populous borough's name waits for a closer view.
    var shift = firstFree(name, [[0, 0], [0, 10], [0, -10]], taken.concat(rankBoxes)) || firstFree(name, [[0, 0]], taken);
    name.label.style.visibility = shift ? "" : "hidden";
    if (shift) put(name, shift, taken);
  });
  ranks.forEach(function (rank) {
    var left = -rank.box.width - 4, down = rank.box.height + 4;
    put(rank, firstFree(rank, [[0, 0], [left, 0], [0, down], [left, down], [0, 4 - down], [left, 4 - down]], taken) || [0, 0], taken);
  });
}

// The list beside the map points at a site, or at none.
function ugsRing(event) {
  var mark = ugs.marks.find(function (mark) { return mark.feature.properties.site === event.detail; });
  if (ugs.ring) ugs.ring.remove();
  ugs.ring = mark && L.circleMarker(mark.getLatLng(), { className: "ugs-ring", radius: 13, color: "#1f2a28", weight: 3, fill: false, interactive: false }).addTo(ugs.map);
  if (mark) ugs.map.panInside(mark.getLatLng(), { padding: [20, 20], animate: false });
}

function ugsDraw(group, data) {
  var map = ugs.map;
  var areas = data.boroughs.map(function (borough, number) {
    var area = ugsShape(ugsBackdrop.boroughs[number], {
      pane: "boroughs", className: "ugs-borough", stroke: false,
      fillColor: borough.colour, fillOpacity: !ugs.tiles ? 1 : data.shaded ? 0.85 : 0.6,
    });
    area.bindTooltip(borough.tip, { sticky: true });
    if (data.zoomOnClick) area.on("click", function () { ugsFit(area.getBounds()); });
    return ugsClickable(area, { borough: number }).addTo(group);
  });
  if (data.focus !== null) {
    ugsShape(ugsBackdrop.boroughs[data.focus], { pane: "borders", color: "#1f2a28", weight: 3, fill: false, interactive: false }).addTo(group);
  }
  if (data.image) {
    L.imageOverlay(data.image.url, data.image.bounds, { pane: "blocks", opacity: 0.8, className: "ugs-blocks", alt: "" }).addTo(group);
  }

  var ranks = [];
  ugs.marks = data.sites.map(function (site) {
    var key = data.keys[site[2]], diamond = key[1] === "diamond", place = site.slice(0, 2);
    var mark = new (diamond ? UgsDiamond : L.CircleMarker)(place, {
      className: "ugs-site", size: key[2] * site[3], fillColor: key[0], fillOpacity: 1, bubblingMouseEvents: false,
      color: diamond ? "#1f2a28" : "#ffffff", weight: diamond ? 1 : 0.6,
    });
    mark.on("mouseover", function () { window.parent.dispatchEvent(new CustomEvent("ugs-map-points", { detail: site[5] })); });
    if (site[4]) ranks[site[4]] = ugsLabel(place, "ugs-rank", site[4]).setZIndexOffset(-100 * site[4]).addTo(group);
    return ugsClickable(mark, { site: site[5] }).bindTooltip(site[6]).addTo(group);
  });
  ugs.ranks = ranks.filter(Boolean);
  // Leaflet makes a tab stop of every shape with a tooltip. The table under the map serves the keyboard instead.
  setTimeout(function () { document.querySelectorAll("path").forEach(function (path) { path.tabIndex = -1; }); });
  ugsRing({});
  if (data.highlight) {
    var place = [data.highlight[1], data.highlight[0]];
    L.circleMarker(place, { radius: 16, color: "#1f2a28", weight: 3, fill: false, interactive: false }).addTo(group);
  }
  if (data.heading) {
    document.body.className = "ugs-page";
    map.getContainer().insertAdjacentHTML("beforebegin", "<header>" + data.heading + "</header>");
    map.getContainer().insertAdjacentHTML("afterend", "<footer>" + data.footing + "</footer>");
    map.invalidateSize({ animate: false });
  }
  ugsMove(data, areas);
  ugsResize();
  group.once("add", function () { setTimeout(ugsPlaceLabels); });  // ranks have no size until then
}

// To a borough or a close view when one is newly asked for, and back again afterwards.
function ugsMove(data, areas) {
  var shared = ugs.shared, close = data.window && String(data.window);
  if (!shared.view) ugs.show();
  if (close && close !== shared.close) {
    if (!shared.close) shared.before = shared.view;
    ugsFit([[data.window[1], data.window[0]], [data.window[3], data.window[2]]]);
  } else if (!close && shared.close) {
    shared.view = shared.before;
    ugs.show();
  }
  shared.close = close;
  if (!close && data.focus !== (shared.focus === undefined ? null : shared.focus)) {
    shared.focus = data.focus;
    ugsFit(data.focus === null ? ugs.wholeCity : areas[data.focus].getBounds());
  }
}
