# Two daemons on an existing Kafka: one plans each port, and the other stands by.
# docs/deployment.md has the commands that make the ConfigMap `roadstead-ports` and the Secret `roadstead`.
apiVersion: v1
kind: ConfigMap
metadata:
  name: roadstead
data:
  ROADSTEAD_KAFKA: kafka:9092
  ROADSTEAD_LISTEN: 0.0.0.0:8080
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: roadstead
  labels: &labels
    app.kubernetes.io/name: roadstead
spec:
  replicas: 2
  strategy:
    rollingUpdate: {maxSurge: 1, maxUnavailable: 0}
  selector:
    matchLabels: *labels
  template:
    metadata:
      labels: *labels
    spec:
      automountServiceAccountToken: false
      # Service links would set ROADSTEAD_* variables of their own, from the Service's name.
      enableServiceLinks: false
      terminationGracePeriodSeconds: 15
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: *labels
      containers:
        - name: roadstead
          image: registry.example/roadstead:0.1.0
          args: [run, --port, /etc/roadstead/port.toml]
          envFrom:
            - configMapRef: {name: roadstead}
            - secretRef: {name: roadstead}
          ports:
            - {name: http, containerPort: 8080}
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 60
          # Not /readyz: a restart does not bring a broker back.
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 5
            timeoutSeconds: 5
          resources:
            requests: {cpu: "1", memory: 1Gi}
            limits: {memory: 3Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: ports, mountPath: /etc/roadstead, readOnly: true}
            - {name: scratch, mountPath: /tmp}
      volumes:
        - name: ports
          configMap: {name: roadstead-ports}
        - name: scratch
          emptyDir: {sizeLimit: 256Mi}
---
apiVersion: v1
kind: Service
metadata:
  name: roadstead
  labels:
    app.kubernetes.io/name: roadstead
spec:
  selector:
    app.kubernetes.io/name: roadstead
  ports:
    - {name: http, port: 8080, targetPort: http}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: roadstead
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: roadstead
