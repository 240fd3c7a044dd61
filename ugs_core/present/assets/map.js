// Draws the data that webmap.py sends. Every string in it is already escaped.
var ugs = { map: null, focus: null, controls: [], marks: [] };

var UgsDiamond = L.CircleMarker.extend({
  _updatePath: function () {
    var p = this._point, r = this._radius;
    this._renderer._setPath(this, "M" + p.x + " " + (p.y - r) + "l" + r + " " + r + "l" + -r + " " + r + "l" + -r + " " + -r + "z");
  },
});

function ugsStart(map, options) {
  Object.assign(ugs, { map: map, home: options.bounds, tiles: options.tiles });
  L.control.scale({ imperial: false, position: "bottomleft" }).addTo(map);
  map.attributionControl.setPrefix("Leaflet");
  [["boroughs", 300], ["blocks", 250], ["outlines", 380]].forEach(function (pane) {
    map.createPane(pane[0]).style.zIndex = pane[1];
  });
  map.getPane("blocks").style.pointerEvents = "none";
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
  ugs.show = function () {
    if (!map.getSize().x) return;
    ugs.following = true;
    if (shared.view) map.setView(shared.view.centre, shared.view.zoom, { animate: false });
    else ugsFit(ugs.home);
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
  var legend = document.querySelector(".ugs-legend");
  ugs.map.fitBounds(bounds, { paddingTopLeft: [15, 15], paddingBottomRight: [15 + (legend ? legend.offsetWidth : 0), 15], animate: false });
}

function ugsResize() {
  var growth = Math.min(Math.max(Math.pow(1.55, ugs.map.getZoom() - 11.2), 0.55), 2);
  ugs.marks.forEach(function (mark) { mark.setRadius(mark.options.size * growth); });
}

function ugsPanel(position, className, html) {
  var control = L.control({ position: position });
  control.onAdd = function () {
    var box = L.DomUtil.create("div", "ugs-panel " + className);
    box.innerHTML = html;
    L.DomEvent.disableClickPropagation(box);
    L.DomEvent.disableScrollPropagation(box);
    return box;
  };
  ugs.controls.push(control.addTo(ugs.map));
}

function ugsDraw(group, data) {
  var map = ugs.map;
  function add(layer, properties) {
    layer.feature = { type: "Feature", properties: properties };
    return layer.addTo(group);
  }
  function outline(shape, style) {
    if (/LineString/.test(shape.type)) {
      return L.polyline(L.GeoJSON.coordsToLatLngs(shape.coordinates, shape.type === "LineString" ? 0 : 1), Object.assign(style, { weight: 3 }));
    }
    return L.polygon(L.GeoJSON.coordsToLatLngs(shape.coordinates, shape.type === "Polygon" ? 1 : 2), style);
  }

  var areas = data.boroughs.map(function (borough, number) {
    var chosen = number === data.focus;
    var area = outline(borough.shape, {
      pane: "boroughs", className: "ugs-borough", color: chosen ? "#1f2a28" : "#6b7a76", weight: chosen ? 3 : 1,
      fillColor: borough.colour, fillOpacity: data.image ? 0 : !ugs.tiles ? 1 : data.shaded ? 0.75 : 0.35,
    });
    area.bindTooltip(borough.tip, { sticky: true });
    if (data.zoomOnClick) area.on("click", function () { ugsFit(area.getBounds()); });
    return add(area, { borough: number });
  });
  if (data.focus !== null) areas[data.focus].on("add", function () { var top = this; setTimeout(function () { top.bringToFront(); }); });
  if (data.image) {
    L.imageOverlay(data.image.url, data.image.bounds, { pane: "blocks", opacity: 0.8, className: "ugs-blocks" }).addTo(group);
  }

  ugs.marks = data.sites.map(function (site) {
    var key = data.keys[site[2]], diamond = key[1] === "diamond";
    var mark = new (diamond ? UgsDiamond : L.CircleMarker)([site[0], site[1]], {
      className: "ugs-site", size: key[2], fillColor: key[0], fillOpacity: 1, bubblingMouseEvents: false,
      color: diamond ? "#1f2a28" : "#ffffff", weight: diamond ? 1 : 0.4,
    });
    var parts = [mark];
    if (site[6]) {
      parts.push(outline(site[6], { pane: "outlines", className: "ugs-outline", color: key[0], weight: 1, fillOpacity: 0.55 }));
    }
    parts.forEach(function (part) {
      add(part, { site: site[3] }).bindTooltip(site[4]).bindPopup("<b>" + site[4] + "</b><br>" + site[5]);
    });
    return mark;
  });
  ugsResize();
  if (data.highlight) {
    var place = [data.highlight[1], data.highlight[0]];
    L.circleMarker(place, { radius: 14, color: "#1f2a28", weight: 3, fill: false, interactive: false }).addTo(group);
    if (!map.getBounds().contains(place)) map.panTo(place, { animate: false });
  }

  ugs.controls.splice(0).forEach(function (control) { control.remove(); });
  if (data.heading) ugsPanel("topright", "ugs-heading", data.heading);
  if (data.legend) {
    ugsPanel("bottomright", "ugs-legend", "<details" + (ugs.folded ? "" : " open") + "><summary>Legend</summary>" + data.legend + "</details>");
    document.querySelector(".ugs-legend details").ontoggle = function () { ugs.folded = !this.open; };
  }

  if (!ugs.shared.view) ugs.show();
  if (data.focus !== (ugs.shared.focus === undefined ? null : ugs.shared.focus)) {
    ugs.shared.focus = data.focus;
    ugsFit(data.focus === null ? ugs.home : areas[data.focus].getBounds());
  }
}
