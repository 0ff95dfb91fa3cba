release: sipwrapper migrate
web: sipwrapper web
worker: sipwrapper worker
clock: sipwrapper clock
listener: sipwrapper listener
broker: sipwrapper broker
