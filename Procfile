web: sipwrapper web
worker: sipwrapper worker
clock: sipwrapper clock
listener: sipwrapper listener
release: sipwrapper migrate
broker: sipwrapper broker
