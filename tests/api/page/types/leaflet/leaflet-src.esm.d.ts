// The service mounts Leaflet beside the page. This gives that module its types.
export * from "leaflet";
