-- What comes before each of the scripts in redis.rs that change something.
-- A share is a sorted set of its items by expiry, and beside it a hash of their sizes and the total.

local function keep_for(key, life)
  if redis.call('PTTL', key) < tonumber(life) then redis.call('PEXPIRE', key, life) end
end

local function release(share, item)
  local sizes = share .. ':bytes'
  local bytes = tonumber(redis.call('HGET', sizes, item) or 0)
  redis.call('ZREM', share, item)
  redis.call('HDEL', sizes, item)
  if bytes > 0 then redis.call('HINCRBY', sizes, 'total', -bytes) end
end

local function release_one_expired(share, now)
  local item = redis.call('ZRANGEBYSCORE', share, '-inf', now, 'LIMIT', 0, 1)[1]
  if item then release(share, item) end
  return item
end

local function has_room(share, item, bytes, most_items, most_bytes, now)
  local sizes = share .. ':bytes'
  -- A Redis that is out of memory refuses only a script's first write, and only one that adds.
  redis.call('HINCRBY', sizes, 'total', 0)
  -- The two keys need not expire in the same millisecond.
  if redis.call('EXISTS', share) == 0 then redis.call('DEL', sizes) else keep_for(sizes, redis.call('PTTL', share)) end
  -- More than a write adds, so that they do not pile up.
  release_one_expired(share, now)
  release_one_expired(share, now)
  repeat
    local total, replaced = unpack(redis.call('HMGET', sizes, 'total', item))
    local items = redis.call('ZCARD', share) + (replaced and 0 or 1)
    if items <= tonumber(most_items) and (total or 0) - (replaced or 0) + bytes <= tonumber(most_bytes) then return true end
  until not release_one_expired(share, now)
  return false
end

local function charge(share, item, bytes, expiry, life)
  local sizes = share .. ':bytes'
  release(share, item)
  redis.call('ZADD', share, expiry, item)
  redis.call('HSET', sizes, item, bytes)
  redis.call('HINCRBY', sizes, 'total', bytes)
  keep_for(share, life)
  keep_for(sizes, redis.call('PTTL', share))
end

local function leave_group_and_share(item)
  local group, share = unpack(redis.call('HMGET', item, 'group', 'share'))
  if group then redis.call('ZREM', group, item) end
  if share then release(share, item) end
end

local function remove(item)
  leave_group_and_share(item)
  redis.call('DEL', item)
end
