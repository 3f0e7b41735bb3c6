/**
 * Feeds streams from WebSockets, Server-Sent Events and ROS.
 * @module pointloom/live
 */

export { decodePointCloud2, type PointCloud2 } from './point-cloud2.js';
export { decodeQuantized, encodeQuantized, type QuantizedAttribute } from './quantized.js';
export { rosFeed, type RosFeedOptions, type RosHeader } from './rosbridge.js';
export { sseFeed, type SseFeedOptions } from './sse.js';
export { webSocketFeed, type WebSocketFeedOptions } from './websocket.js';

export type { Feed, FeedEvents, FeedOptions, FeedStats, FeedStatus, ReconnectOptions } from './api.js';
export type { SensorPose } from './pose.js';
export type { SocketOptions, WebSocketLike } from './socket.js';
